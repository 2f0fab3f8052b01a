// `decode`, for a code or for a detector error model.
#include <fcntl.h>
#include <fmt/ranges.h>

#include "chromasweep/model_decoder.h"
#include "host/api/internals.h"
#include "host/backends/engine_pool.h"
#include "host/cli/display.h"
#include "host/cli/outputs.h"
#include "host/cli/shot_files.h"
#include "host/formats/dem_file.h"

namespace chromasweep {
namespace {

using Records = std::span<const uint8_t>;

/// What the command needs of either kind of decoder.
struct RecordDecoder {
    std::function<Corrections(Records syndromes, Records erasures)> decode;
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
    if (const std::string idle = idle_erasures(pool.decoder()); !arguments.erasures_in.empty() && !idle.empty())
        messages.push_back("warning: " + idle);
    return {[decoder, &arguments](Records syndromes, Records erasures) {
                return decoder.decode_batch(syndromes, {.cycles = arguments.cycles,
                                                        .detection_events = arguments.detection_events,
                                                        .erasures = erasures,
                                                        .with_gaps = !arguments.gaps_out.empty()});
            },
            arguments.cycles * code.num_checks(),
            code.num_qubits(),
            code.num_logicals(),
            pool.shots_per_call(arguments.cycles),
            messages};
}

RecordDecoder for_dem(const Arguments& arguments) {
    const std::string text = read_file(arguments.dem, max_model_bytes);
    const ModelDecoder decoder =
        within(arguments.dem, [&] { return ModelDecoder(text, arguments.decoder, arguments.resources); });
    std::vector<std::string> messages{"backend: " + decoder.backend(), "labels: " + decoder.labels()};
    for (const std::string& warning : decoder.warnings())
        messages.push_back(fmt::format("warning: {}: {}", arguments.dem, warning));
    const size_t groups = std::clamp<size_t>((size_t{1} << 23) / decoder.num_detectors(), 1, 1024);
    return {[decoder, &arguments](Records events, Records /*erasures*/) {
                if (arguments.gaps_out.empty()) return decoder.decode_batch(events);
                return within(arguments.dem, [&] { return decoder.decode_batch_with_gaps(events); });
            },
            decoder.num_detectors(),
            0,
            decoder.num_observables(),
            64 * groups,
            messages};
}

std::string gap_lines(const Corrections& corrections, size_t observables) {
    std::string lines;
    for (size_t shot = 0; shot < corrections.status.size(); ++shot) {
        lines += fmt::format("{:.6g}\n",
                             fmt::join(std::span(corrections.gaps).subspan(shot * observables, observables), " "));
    }
    return lines;
}

/// A file of records, or standard input.
class RecordInput {
public:
    explicit RecordInput(const std::string& path)
        : is_piped_(path.empty() || path == "-"), file_(is_piped_ ? File::standard_input() : File(path, O_RDONLY)) {
        file_.on_signal = stop_if_signalled;
    }
    RecordInput(RecordInput&&) = delete;

    std::string path() const { return is_piped_ ? "/dev/stdin" : file_.name(); }

    void start(ShotFormat format, size_t bits, size_t observables = 0, bool are_appended = false) {
        const auto read_some = [this](std::span<char> buffer) {
            stop_if_signalled();
            return file_.read_some(buffer);
        };
        reader_.emplace(read_some, format, bits, observables, are_appended);
    }
    std::vector<uint8_t> read(size_t shots) {
        return within(file_.name(), [&] { return reader_->read(shots); });
    }

private:
    const bool is_piped_;
    File file_;
    std::optional<ShotReader> reader_;
};

}  // namespace

void decode_command(const Arguments& arguments) {
    const ShotFormat in_format = format_named(arguments.in_format, "--in_format");
    const ShotFormat format = format_named(arguments.out_format, "--out_format");
    RecordInput input(arguments.in);
    std::optional<RecordInput> erasure_input;
    if (!arguments.erasures_in.empty()) erasure_input.emplace(arguments.erasures_in);
    const RecordDecoder decoder = arguments.dem.empty() ? for_code(arguments) : for_dem(arguments);

    Outputs outputs(arguments);
    outputs.reserve("the input", input.path());
    if (erasure_input) outputs.reserve("--erasures_in", erasure_input->path());
    const File* out = outputs.open("--out", arguments.out.empty() ? "-" : arguments.out);
    const File* observables_out = outputs.open("--obs_out", arguments.obs_out);
    const File* status_out = outputs.open("--status_out", arguments.status_out);
    const File* gaps_out = outputs.open("--gaps_out", arguments.gaps_out);
    for (const std::string& message : decoder.messages) tell(message);
    tell_reading(arguments, in_format);

    input.start(in_format, decoder.record_bits, decoder.observables, arguments.appended_observables);
    const size_t erasure_bits = arguments.cycles * decoder.qubits;
    if (erasure_input) erasure_input->start(in_format, erasure_bits);
    constexpr std::string_view status_lines[] = {"ok\n", "timeout\n", "invalid\n"};
    uint64_t counts[3] = {};
    for (size_t shots = decoder.step; shots == decoder.step;) {
        const std::vector<uint8_t> syndromes = input.read(decoder.step);
        const std::vector<uint8_t> erasures =
            erasure_input ? erasure_input->read(decoder.step) : std::vector<uint8_t>();
        if (erasure_input) {
            const size_t have = erasures.size() / record_bytes(erasure_bits);
            const size_t need = syndromes.size() / record_bytes(decoder.record_bits);
            if (have != need) {
                refuse("{} has {} records than there are syndromes: after {}, one of the two ends",
                       arguments.erasures_in, have < need ? "fewer" : "more",
                       counts[0] + counts[1] + counts[2] + std::min(have, need));
            }
        }
        const Corrections corrections = decoder.decode(syndromes, erasures);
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
        if (gaps_out) gaps_out->write(gap_lines(corrections, decoder.observables));
    }
    outputs.commit();
    const auto [ok, timeouts, invalid] = counts;
    tell(timeouts + invalid == 0
             ? fmt::format("{} shots are ok", ok)
             : fmt::format("{} of {} shots are not ok and got the zero correction: {} timeout, {} invalid",
                           timeouts + invalid, ok + timeouts + invalid, timeouts, invalid));
}

}  // namespace chromasweep
