// `export` and `sample`.
#include <algorithm>

#include "host/api/internals.h"
#include "host/cli/commands.h"
#include "host/cli/display.h"
#include "host/cli/outputs.h"
#include "host/cli/shot_files.h"
#include "host/decoders/decoder_spec.h"
#include "host/formats/detection_events.h"
#include "host/formats/lattice_file.h"
#include "host/formats/matrix_market.h"
#include "host/memory_experiments/code_noise.h"
#include "host/memory_experiments/sampler.h"
#include "host/studies/study.h"
#include "host/support/machine.h"
#include "lattices/base/refuse.h"

namespace chromasweep {
namespace {

/// That of the code's default decoder, if that has one on this lattice.
std::optional<std::string> built_in_rule(const std::shared_ptr<const CssCode>& code) try {
    const ResolvedDecoder decoder = resolve({}, code->kind, outline_of(code->lattice));
    return decoder.row->rule_json ? std::optional(decoder.row->rule_json(*decoder.make_plan(code))) : std::nullopt;
} catch (const std::invalid_argument&) {
    return std::nullopt;
}

}  // namespace

void export_command(const Arguments& arguments) {
    const Code built(arguments.code);
    const CssCode& code = *Internals::of(built);
    const std::filesystem::path directory = arguments.out;
    std::error_code error;
    std::filesystem::create_directories(directory, error);
    if (error) refuse("cannot make the directory {}: {}", arguments.out, error.message());
    Outputs outputs(arguments);
    write_matrix_market(*outputs.open("--out", directory / "checks.mtx"), code.checks);
    write_matrix_market(*outputs.open("--out", directory / "stabilizers.mtx"), code.stabilizers);
    write_matrix_market(*outputs.open("--out", directory / "logicals.mtx"), code.logicals);
    if (code.lattice.colex) outputs.open("--out", directory / "lattice.json")->write(lattice_json(*code.lattice.colex));
    if (const auto rule = built_in_rule(Internals::of(built)))
        outputs.open("--out", directory / "rule.json")->write(*rule);
    outputs.commit();
    tell(fmt::format("{}: {} qubits, {} checks, {} logicals", arguments.out, code.qubits(), code.checks.rows(),
                     code.logicals.rows()));
}

void sample_command(const Arguments& arguments) {
    const ShotFormat format = format_named(arguments.out_format, "--out_format");
    if (format == ShotFormat::ptb64 && arguments.shots % 64 != 0) {
        refuse("ptb64 needs a multiple of 64 shots, but --shots is {}", arguments.shots);
    }
    if (!arguments.p && !arguments.erasure) refuse("--p is required, unless --erasure is given");
    const Code built(arguments.code);
    const CssCode& code = *Internals::of(built);
    const uint64_t seed = arguments.seed ? *arguments.seed : draw_seed();
    if (!arguments.seed) tell(fmt::format("seed: {}", seed));
    const NoiseModel noise(code, arguments.p.value_or(0), arguments.q.value_or(0),
                           static_cast<uint32_t>(arguments.cycles), seed, arguments.erasure.value_or(0));
    std::vector<std::shared_ptr<const CssCode>> codes{Internals::of(built)};
    std::optional<CodeNoise> both;
    if (!arguments.noise_keys.empty()) {
        const Pauli pauli = read_pauli(JsonValue::parse(fmt::format("{{{}}}", arguments.noise_keys[0])).at("pauli"));
        codes.push_back(Internals::of(built.other()));
        both.emplace(codes, MemoryNoise{arguments.p.value_or(0), arguments.q.value_or(0), arguments.erasure.value_or(0),
                                        noise.cycles, pauli});
    }
    const size_t erasure_bits = arguments.erasures_out.empty() ? 0 : arguments.cycles * code.qubits();
    size_t bits = erasure_bits;
    for (const auto& sector : codes) bits += arguments.cycles * sector->checks.rows() + 2 * size_t{code.qubits()};
    require_memory(24 * static_cast<double>(bits), "a group of records");
    Sampler sampler(codes, noise.cycles, both ? both->drawn(seed) : sampled(noise), erasure_bits > 0);

    tell_reading(arguments, format);
    Outputs outputs(arguments);
    const File* syndromes_out[] = {outputs.open("--out", arguments.out.empty() ? "-" : arguments.out),
                                   outputs.open("--other_out", arguments.other_out)};
    const File* errors_out[] = {outputs.open("--errors_out", arguments.errors_out),
                                outputs.open("--other_errors_out", arguments.other_errors_out)};
    const File* erasures_out = outputs.open("--erasures_out", arguments.erasures_out);
    if (both && !syndromes_out[1]) tell("warning: without --other_out, the syndromes of Z errors are not written");
    if (erasures_out && !arguments.erasure) tell("warning: without --erasure, --erasures_out gets only zeros");
    if (!erasures_out && arguments.erasure > 0)
        tell("warning: without --erasures_out, the erased qubits are not written, so no decoder can use them");
    constexpr uint64_t step = 128;
    for (uint64_t first = 0; first < arguments.shots; first += step) {
        const size_t shots = std::min(step, arguments.shots - first);
        std::vector<SampledShots> sectors = sampler.sample(first, shots);
        for (size_t sector = 0; sector < sectors.size(); ++sector) {
            const uint32_t checks = codes[sector]->checks.rows();
            if (arguments.detection_events) to_detection_events(sectors[sector].syndromes, arguments.cycles, checks);
            write_shots(syndromes_out[sector], sectors[sector].syndromes, shots, arguments.cycles * checks, format,
                        'D');
            write_shots(errors_out[sector], sectors[sector].errors, shots, code.qubits(), format, 'M');
        }
        write_shots(erasures_out, sectors[0].erasures, shots, erasure_bits, format, 'M');
    }
    outputs.commit();
}

}  // namespace chromasweep
