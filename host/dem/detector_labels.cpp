#include "host/dem/detector_labels.h"

#include <algorithm>
#include <cmath>
#include <optional>

#include "lattices/base/refuse.h"

namespace chromasweep {
namespace {

using Coordinates = DetectorErrorModel::Coordinates;

bool is_whole_in(float number, int least, int most) {
    return number >= static_cast<float>(least) && number <= static_cast<float>(most) && number == std::floor(number);
}

int chromobius_mark(const Coordinates& at) {
    return is_whole_in(at[3], -1, 5) ? static_cast<int>(at[3]) : DetectorLabels::unknown;
}

int pauli_and_color_mark(const Coordinates& at) {
    if (at[3] == -1) return DetectorLabels::ignored;
    if ((at[3] != 0 && at[3] != 2) || !is_whole_in(at[4], 0, 2)) return DetectorLabels::unknown;
    return (at[3] == 0 ? 0 : 3) + static_cast<int>(at[4]);
}

/// The circuit turns X into Y into Z in each round, so it has one basis, whose colors turn with it. Other codes have
/// three coordinates too, so the face must be where Stim puts one.
int stim_mark(const Coordinates& at) {
    constexpr int most = 1 << 22;
    const float x = at[0] - at[1] / 2;
    if (!std::isnan(at[3]) || !is_whole_in(x, 0, most) || !is_whole_in(at[1], 0, most) || !is_whole_in(at[2], 0, most))
        return DetectorLabels::unknown;
    return static_cast<int>(x + 2 * at[1]) % 3 == 2 ? static_cast<int>(at[1] + at[2]) % 3 : DetectorLabels::unknown;
}

struct Convention {
    int (*mark)(const Coordinates& at);
    const char* words;
};

constexpr Convention conventions[] = {
    {chromobius_mark, "Chromobius's, with basis and color in the 4th coordinate"},
    {pauli_and_color_mark, "color-code-stim's, with the Pauli in the 4th coordinate and the color in the 5th"},
    {stim_mark, "those of Stim's color_code:memory_xyz, with the color (y + t) mod 3"}};

struct Reading {
    std::vector<int8_t> marks;
    /// The first error on a detector without a label, and that detector.
    std::optional<std::pair<uint32_t, uint32_t>> gap;
    /// The errors with more detectors of one color than an edge has ends.
    size_t misfits = 0;
};

Reading read_as(const Convention& convention, const DetectorErrorModel& model) {
    Reading reading;
    for (const Coordinates& at : model.coordinates) reading.marks.push_back(static_cast<int8_t>(convention.mark(at)));
    for (uint32_t error = 0; error < model.detectors.rows(); ++error) {
        if (model.probabilities[error] == 0) continue;
        uint32_t events[6] = {};
        for (uint32_t detector : model.detectors[error]) {
            const int8_t mark = reading.marks[detector];
            if (mark >= 0) ++events[mark];
            if (mark != DetectorLabels::unknown) continue;
            reading.gap = {error, detector};
            return reading;
        }
        reading.misfits += std::ranges::max(events) > 2 ? 1 : 0;
    }
    return reading;
}

}  // namespace

DetectorLabels read_labels(const DetectorErrorModel& model) {
    Reading best = read_as(conventions[0], model);
    const char* words = conventions[0].words;
    for (const Convention& convention : std::span(conventions).subspan(1)) {
        Reading other = read_as(convention, model);
        if (other.gap || (!best.gap && best.misfits <= other.misfits)) continue;
        best = std::move(other);
        words = convention.words;
    }
    if (!best.gap) return {std::move(best.marks), words};
    const auto [error, detector] = *best.gap;
    const float mark = model.coordinates[detector][3];
    refuse("line {}: D{} {}, but that must be 0, 1, 2 for red, green, blue X; 3, 4, 5 for Z; or -1 to ignore it",
           model.lines[error], detector,
           std::isnan(mark) ? "has no 4th coordinate" : fmt::format("has the 4th coordinate {}", mark));
}

}  // namespace chromasweep
