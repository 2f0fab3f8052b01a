#include "host/cli/shot_files.h"

#include <algorithm>

#include "host/cli/display.h"
#include "host/cli/signals.h"
#include "host/decoders/decoder_spec.h"
#include "host/support/names.h"
#include "lattices/base/refuse.h"

namespace chromasweep {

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

}  // namespace chromasweep
