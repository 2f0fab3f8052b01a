// `export`, `sample` and `decode`.
#include <fcntl.h>

#include <algorithm>

#include "host/api/internals.h"
#include "host/backends/engine_pool.h"
#include "host/cli/commands.h"
#include "host/cli/display.h"
#include "host/cli/outputs.h"
#include "host/cli/signals.h"
#include "host/experiments/study.h"
#include "host/formats/detection_events.h"
#include "host/formats/lattice_file.h"
#include "host/formats/matrix_market.h"
#include "host/formats/shot_formats.h"
#include "host/reference/sampler.h"
#include "host/support/machine.h"
#include "host/support/names.h"
#include "lattices/base/refuse.h"

namespace chromasweep {
namespace {

ShotFormat format_named(const std::string& name, std::string_view flag) {
    return static_cast<ShotFormat>(within(flag, [&] { return choose(name, shot_format_names, "format"); }));
}

/// As text, records are many times their size, so they go out a few at a time.
void write_shots(const File* file, std::span<const uint8_t> records, size_t shots, size_t bits, ShotFormat format,
                 char prefix) {
    const size_t stride = record_bytes(bits);
    const size_t step =
        std::max<size_t>(format == ShotFormat::ptb64 ? 64 : 1, (size_t{1} << 20) / (bits + 1) / 64 * 64);
    for (size_t first = 0; file && first < shots; first += step) {
        stop_if_signalled();
        const size_t count = std::min(step, shots - first);
        file->write(format_shots(records.subspan(first * stride, count * stride), count, bits, format, prefix));
    }
}

/// The two readings of several cycles look alike, and the wrong one gives wrong corrections that seem fine.
void tell_reading(const Arguments& arguments, ShotFormat format) {
    if (arguments.cycles == 1) {
        if (arguments.q > 0) tell(fmt::format("warning: {}", idle_q));
    } else if (arguments.detection_events) {
        tell("records: detection events");
    } else if (format == ShotFormat::dets) {
        tell("warning: these dets are raw syndromes; for Stim's detection events, give --detection_events");
    } else {
        tell("records: raw syndromes; for Stim's detection events, give --detection_events");
    }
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
    outputs.commit();
    tell(fmt::format("{}: {} qubits, {} checks, {} logicals", arguments.out, code.qubits(), code.checks.rows(),
                     code.logicals.rows()));
}

void sample_command(const Arguments& arguments) {
    const ShotFormat format = format_named(arguments.out_format, "--out_format");
    if (format == ShotFormat::ptb64 && arguments.shots % 64 != 0) {
        refuse("ptb64 needs a multiple of 64 shots, but --shots is {}", arguments.shots);
    }
    const Code built(arguments.code);
    const CssCode& code = *Internals::of(built);
    const uint64_t seed = arguments.seed ? *arguments.seed : draw_seed();
    if (!arguments.seed) tell(fmt::format("seed: {}", seed));
    const NoiseModel noise(code, arguments.p.value_or(0), arguments.q.value_or(0),
                           static_cast<uint32_t>(arguments.cycles), seed);
    const size_t bits = arguments.cycles * code.checks.rows();
    require_memory(24 * static_cast<double>(bits), "a group of records");
    Sampler sampler(code, noise);
    tell_reading(arguments, format);

    Outputs outputs(arguments);
    const File* syndromes_out = outputs.open("--out", arguments.out.empty() ? "-" : arguments.out);
    const File* errors_out = outputs.open("--errors_out", arguments.errors_out);
    constexpr uint64_t step = 64;
    for (uint64_t first = 0; first < arguments.shots; first += step) {
        const size_t shots = std::min(step, arguments.shots - first);
        std::vector<uint8_t> syndromes;
        std::vector<uint8_t> errors;
        sampler.sample(first, shots, syndromes, errors);
        if (arguments.detection_events) to_detection_events(syndromes, arguments.cycles, code.checks.rows());
        write_shots(syndromes_out, syndromes, shots, bits, format, 'D');
        write_shots(errors_out, errors, shots, code.qubits(), format, 'M');
    }
    outputs.commit();
}

void decode_command(const Arguments& arguments) {
    const ShotFormat in_format = format_named(arguments.in_format, "--in_format");
    const ShotFormat format = format_named(arguments.out_format, "--out_format");
    const bool is_piped = arguments.in.empty() || arguments.in == "-";
    File input = is_piped ? File::standard_input() : File(arguments.in, O_RDONLY);
    input.on_signal = stop_if_signalled;
    const Code code(arguments.code);
    const Decoder decoder(code, {arguments.decoder, arguments.p, arguments.q, nullptr, arguments.resources});
    Internals::of(decoder).check_cycles(arguments.cycles);
    const size_t step = Internals::of(decoder).shots_per_call(arguments.cycles);

    Outputs outputs(arguments);
    outputs.reserve("the input", is_piped ? "/dev/stdin" : arguments.in);
    const File* corrections_out = outputs.open("--out", arguments.out.empty() ? "-" : arguments.out);
    const File* observables_out = outputs.open("--obs_out", arguments.obs_out);
    const File* status_out = outputs.open("--status_out", arguments.status_out);
    tell("backend: " + decoder.backend());
    tell_reading(arguments, in_format);
    for (const std::string& warning : Internals::of(decoder).warnings(arguments.cycles)) tell("warning: " + warning);

    const auto read_some = [&](std::span<char> buffer) {
        stop_if_signalled();
        return input.read_some(buffer);
    };
    ShotReader reader(read_some, in_format, arguments.cycles * code.num_checks(), code.num_logicals(),
                      arguments.appended_observables);
    constexpr std::string_view status_lines[] = {"ok\n", "timeout\n", "invalid\n"};
    uint64_t counts[3] = {};
    for (size_t shots = step; shots == step;) {
        const Corrections corrections =
            decoder.decode_batch(within(input.name(), [&] { return reader.read(step); }),
                                 BatchOptions{arguments.cycles, arguments.detection_events});
        shots = corrections.status.size();
        write_shots(corrections_out, corrections.qubits, shots, code.num_qubits(), format, 'M');
        write_shots(observables_out, corrections.observables, shots, code.num_logicals(), format, 'L');
        std::string lines;
        for (Status status : corrections.status) {
            lines += status_lines[static_cast<size_t>(status)];
            ++counts[static_cast<size_t>(status)];
        }
        if (status_out) status_out->write(lines);
    }
    outputs.commit();
    const auto [ok, timeouts, invalid] = counts;
    tell(timeouts + invalid == 0
             ? fmt::format("{} shots are ok", ok)
             : fmt::format("{} of {} shots are not ok and got the zero correction: {} timeout, {} invalid",
                           timeouts + invalid, ok + timeouts + invalid, timeouts, invalid));
}

}  // namespace chromasweep
