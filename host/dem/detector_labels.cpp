#include "host/dem/detector_labels.h"

#include <algorithm>
#include <cmath>
#include <optional>
#include <unordered_map>

#include "host/dem/coloring.h"
#include "host/dem/sectors.h"
#include "lattices/base/refuse.h"

namespace chromasweep {
namespace {

using Coordinates = DetectorErrorModel::Coordinates;

constexpr int first_y_mark = 6;

bool is_whole_in(float number, int least, int most) {
    return number >= static_cast<float>(least) && number <= static_cast<float>(most) && number == std::floor(number);
}

int chromobius_mark(const Coordinates& at) {
    return is_whole_in(at[3], -1, 5) ? static_cast<int>(at[3]) : DetectorLabels::unknown;
}

int pauli_and_color_mark(const Coordinates& at) {
    if (at[3] == -1) return DetectorLabels::ignored;
    if (!is_whole_in(at[3], 0, 2) || !is_whole_in(at[4], 0, 2)) return DetectorLabels::unknown;
    return (at[3] == 0 ? 0 : at[3] == 1 ? first_y_mark : 3) + static_cast<int>(at[4]);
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

Reading read_as(const Convention& convention, const DetectorErrorModel& model, const Indices& repeaters) {
    Reading reading;
    for (const Coordinates& at : model.coordinates) reading.marks.push_back(static_cast<int8_t>(convention.mark(at)));
    for (uint32_t detector : repeaters) reading.marks[detector] = DetectorLabels::ignored;
    // A Y detector sees X errors and Z errors alike, so it makes one sector of the two.
    const bool has_y = std::ranges::any_of(reading.marks, [](int8_t mark) { return mark >= first_y_mark; });
    for (int8_t& mark : reading.marks) mark = static_cast<int8_t>(has_y && mark >= 0 ? 3 + mark % 3 : mark);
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

/// The detectors that just the errors of one observable flip, with a warning for each. A model of one or two errors
/// may be so by chance.
Indices find_repeaters(const DetectorErrorModel& model, std::vector<std::string>& warnings) {
    struct Errors {
        uint64_t signature = 0;
        uint32_t count = 0;
    };
    std::vector<Errors> of_detector(model.detectors.columns), of_observable(model.observables.columns);
    for (uint32_t error = 0; error < model.detectors.rows(); ++error) {
        if (model.probabilities[error] == 0) continue;
        const uint64_t own = signature_of({&error, 1});
        const auto add_to = [&](Errors& errors) { errors = {errors.signature ^ own, errors.count + 1}; };
        for (uint32_t detector : model.detectors[error]) add_to(of_detector[detector]);
        for (uint32_t observable : model.observables[error]) add_to(of_observable[observable]);
    }
    std::unordered_map<uint64_t, uint32_t> observables;
    for (uint32_t observable = 0; observable < of_observable.size(); ++observable) {
        if (of_observable[observable].count > 2) observables.emplace(of_observable[observable].signature, observable);
    }
    Indices repeaters;
    for (uint32_t detector = 0; detector < of_detector.size(); ++detector) {
        const auto same = observables.find(of_detector[detector].signature);
        if (same == observables.end()) continue;
        repeaters.push_back(detector);
        warnings.push_back(
            fmt::format("D{} always equals the observable L{}, so it would give the answer away, and is ignored. To "
                        "compare the two "
                        "values of an observable, ask for gaps",
                        detector, same->second));
    }
    return repeaters;
}

/// Each error's detectors in one sector, without repeats.
ErrorSet errors_in(const DetectorErrorModel& model, std::span<const uint8_t> sectors, int sector) {
    ErrorSet errors{Csr(model.detectors.columns), {}};
    std::unordered_map<uint64_t, uint32_t> known;
    Indices own;
    for (uint32_t error = 0; error < model.detectors.rows(); ++error) {
        own.clear();
        std::ranges::copy_if(model.detectors[error], std::back_inserter(own),
                             [&](uint32_t detector) { return sectors[detector] == sector; });
        if (own.empty() || model.probabilities[error] == 0) continue;
        const auto [place, is_new] = known.try_emplace(signature_of(own), known.size());
        if (is_new) errors.syndromes.add_row(own);
        errors.probabilities.resize(known.size());
        errors.probabilities[place->second] += model.probabilities[error];
    }
    return errors;
}

std::vector<int8_t> inferred_marks(const DetectorErrorModel& model, const Indices& repeaters) {
    std::vector<uint8_t> sectors = infer_sectors(model);
    for (uint32_t detector : repeaters) sectors[detector] = 2;
    std::vector<int8_t> marks(sectors.size(), DetectorLabels::ignored);
    for (int sector = 0; sector < 2; ++sector) {
        const Charges charges = Coloring(errors_in(model, sectors, sector)).best();
        for (size_t detector = 0; detector < marks.size(); ++detector) {
            if (sectors[detector] == sector && charges[detector] != 0)
                marks[detector] = static_cast<int8_t>(3 * sector + charges[detector] - 1);
        }
    }
    return marks;
}

std::string describe_gap(const DetectorErrorModel& model, uint32_t error, uint32_t detector) {
    const float mark = model.coordinates[detector][3];
    return fmt::format(
        "line {}: D{} {}, but that must be 0, 1, 2 for red, green, blue X; 3, 4, 5 for Z; or -1 to ignore it",
        model.lines[error], detector,
        std::isnan(mark) ? "has no 4th coordinate" : fmt::format("has the 4th coordinate {}", mark));
}

}  // namespace

DetectorLabels find_labels(const DetectorErrorModel& model, LabelSource source) {
    DetectorLabels labels{{}, conventions[0].words};
    const Indices repeaters = find_repeaters(model, labels.warnings);
    Reading best = read_as(conventions[0], model, repeaters);
    for (const Convention& convention : std::span(conventions).subspan(1)) {
        Reading other = read_as(convention, model, repeaters);
        if (other.gap || (!best.gap && best.misfits <= other.misfits)) continue;
        best = std::move(other);
        labels.convention = convention.words;
    }
    if (const auto gap = best.gap; gap && source != LabelSource::inferred) {
        const std::string fault = describe_gap(model, gap->first, gap->second);
        if (source == LabelSource::given) refuse("{}", fault);
        if (2 * std::ranges::count(best.marks, DetectorLabels::unknown) < std::ssize(best.marks))
            labels.warnings.push_back(fault + ". So all labels are inferred");
    }
    labels.are_inferred = best.gap || source == LabelSource::inferred;
    if (labels.are_inferred) labels.convention = "inferred from the errors";
    labels.marks = labels.are_inferred ? inferred_marks(model, repeaters) : std::move(best.marks);
    for (uint32_t detector : repeaters) labels.marks[detector] = DetectorLabels::unknown;
    return labels;
}

}  // namespace chromasweep
