// `decode`, for a code or for a detector error model.
#include <fcntl.h>

#include "chromasweep/model_decoder.h"
#include "host/api/internals.h"
#include "host/backends/engine_pool.h"
#include "host/cli/display.h"
#include "host/cli/outputs.h"
#include "host/cli/shot_files.h"
#include "host/formats/error_model.h"

namespace chromasweep {
namespace {

/// What the command needs of either kind of decoder.
struct RecordDecoder {
    std::function<Corrections(std::span<const uint8_t>)> decode;
    size_t record_bits;
    /// Zero for a model, whose only answer is the observables.
    size_t qubits;
    size_t observables;
    /// The shots in a call: a multiple of 64.
    size_t step;
    std::vector<std::string> messages;
};

RecordDecoder for_code(const Arguments& arguments) {
    if (arguments.code.lattice.empty()) refuse("--lattice or --dem is required");
    const Code code(arguments.code);
    const Decoder decoder(code, {arguments.decoder, arguments.p, arguments.q, nullptr, arguments.resources});
    const EnginePool& pool = Internals::of(decoder);
    pool.check_cycles(arguments.cycles);
    std::vector<std::string> messages{"backend: " + decoder.backend()};
    for (const std::string& warning : pool.warnings(arguments.cycles)) messages.push_back("warning: " + warning);
    const BatchOptions options{arguments.cycles, arguments.detection_events};
    return {[decoder, options](std::span<const uint8_t> records) { return decoder.decode_batch(records, options); },
            arguments.cycles * code.num_checks(),
            code.num_qubits(),
            code.num_logicals(),
            pool.shots_per_call(arguments.cycles),
            messages};
}

RecordDecoder for_model(const Arguments& arguments) {
    const std::string text = read_file(arguments.dem, max_model_bytes);
    const ModelDecoder decoder =
        within(arguments.dem, [&] { return ModelDecoder(text, arguments.decoder, arguments.resources); });
    const size_t groups = std::clamp<size_t>((size_t{1} << 23) / decoder.num_detectors(), 1, 1024);
    return {[decoder](std::span<const uint8_t> records) { return decoder.decode_batch(records); },
            decoder.num_detectors(),
            0,
            decoder.num_observables(),
            64 * groups,
            {"backend: " + decoder.backend()}};
}

}  // namespace

void decode_command(const Arguments& arguments) {
    const ShotFormat in_format = format_named(arguments.in_format, "--in_format");
    const ShotFormat format = format_named(arguments.out_format, "--out_format");
    const bool is_piped = arguments.in.empty() || arguments.in == "-";
    File input = is_piped ? File::standard_input() : File(arguments.in, O_RDONLY);
    input.on_signal = stop_if_signalled;
    const RecordDecoder decoder = arguments.dem.empty() ? for_code(arguments) : for_model(arguments);

    Outputs outputs(arguments);
    outputs.reserve("the input", is_piped ? "/dev/stdin" : arguments.in);
    const File* out = outputs.open("--out", arguments.out.empty() ? "-" : arguments.out);
    const File* observables_out = outputs.open("--obs_out", arguments.obs_out);
    const File* status_out = outputs.open("--status_out", arguments.status_out);
    for (const std::string& message : decoder.messages) tell(message);
    tell_reading(arguments, in_format);

    const auto read_some = [&](std::span<char> buffer) {
        stop_if_signalled();
        return input.read_some(buffer);
    };
    ShotReader reader(read_some, in_format, decoder.record_bits, decoder.observables, arguments.appended_observables);
    constexpr std::string_view status_lines[] = {"ok\n", "timeout\n", "invalid\n"};
    uint64_t counts[3] = {};
    for (size_t shots = decoder.step; shots == decoder.step;) {
        const Corrections corrections = decoder.decode(within(input.name(), [&] { return reader.read(decoder.step); }));
        shots = corrections.status.size();
        if (decoder.qubits > 0) write_shots(out, corrections.qubits, shots, decoder.qubits, format, 'M');
        for (const File* file : {decoder.qubits > 0 ? nullptr : out, observables_out}) {
            write_shots(file, corrections.observables, shots, decoder.observables, format, 'L');
        }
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
