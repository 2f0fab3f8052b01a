#include "host/dem/coloring.h"

#include <algorithm>
#include <cmath>
#include <queue>
#include <unordered_map>

namespace chromasweep {
namespace {

constexpr uint8_t undecided = 4;
/// A pair may be a triple that has lost a detector to a boundary, so it counts for less. It does not count at all if it
/// lies inside a triple that is at least a quarter as likely.
constexpr double pair_vote = 0.1, inside_ratio = 0.25;
/// A detector is taken for a flag only on strong evidence.
constexpr double flag_vote = 0.25;
constexpr size_t starts = 3;
constexpr int polishing_passes = 4;

}  // namespace

/// Colors a triple, and then always the detector whose votes have the widest margin.
class Coloring::Attempt {
public:
    explicit Attempt(const Coloring& coloring)
        : in_(coloring),
          charges_(in_.voters_.columns, undecided),
          tallies_(charges_.size()),
          sums_(in_.voters_.rows()),
          missing_(in_.voters_.rows()) {
        for (uint32_t error = 0; error < missing_.size(); ++error) missing_[error] = in_.voters_[error].size();
    }

    Charges run(size_t first) && {
        for (size_t i = 0; i < in_.triples_.size(); ++i)
            grow_from(in_.voters_[in_.triples_[(first + i) % in_.triples_.size()]]);
        for (uint32_t detector = 0; detector < charges_.size(); ++detector) grow_from({&detector, 1});
        for (int pass = 0; pass < polishing_passes && polish();) ++pass;
        return std::move(charges_);
    }

private:
    using Tally = std::array<double, 4>;

    double margin(uint32_t detector) const {
        Tally tally = tallies_[detector];
        std::sort(tally.begin() + 1, tally.end());
        return tally[3] - tally[2];
    }

    void decide(uint32_t detector, uint8_t charge) {
        charges_[detector] = charge;
        for (uint32_t error : in_.voters_at_[detector]) {
            sums_[error] ^= charge;
            if (--missing_[error] != 1) continue;
            const uint32_t last =
                *std::ranges::find(in_.voters_[error], undecided, [&](uint32_t other) { return charges_[other]; });
            tallies_[last][sums_[error]] += in_.votes_[error];
            queue_.emplace(margin(last), last);
        }
    }

    void grow_from(std::span<const uint32_t> seed) {
        for (uint32_t detector : seed) {
            uint8_t charge = 1;
            while (std::ranges::any_of(seed, [&](uint32_t other) { return charges_[other] == charge; })) ++charge;
            if (charges_[detector] == undecided) decide(detector, charge);
        }
        while (!queue_.empty()) {
            const auto [width, detector] = queue_.top();
            queue_.pop();
            if (charges_[detector] != undecided || width != margin(detector) || width == 0) continue;
            const Tally& tally = tallies_[detector];
            decide(detector, std::max_element(tally.begin() + 1, tally.end()) - tally.begin());
        }
    }

    /// Each detector takes its best charge. Returns whether any has changed.
    bool polish() {
        bool has_changed = false;
        for (uint32_t detector = 0; detector < charges_.size(); ++detector) {
            Tally tally{};
            const uint8_t old = charges_[detector];
            for (uint32_t error : in_.voters_at_[detector]) tally[sums_[error] ^ old] += in_.votes_[error];
            tally[0] *= flag_vote;
            const auto best = static_cast<uint8_t>(std::ranges::max_element(tally) - tally.begin());
            if (tally[best] <= tally[old]) continue;
            for (uint32_t error : in_.voters_at_[detector]) sums_[error] ^= best ^ old;
            charges_[detector] = best;
            has_changed = true;
        }
        return has_changed;
    }

    const Coloring& in_;
    Charges charges_;
    std::vector<Tally> tallies_;
    /// For each error: the sum of its detectors' charges so far, and how many are undecided.
    std::vector<uint8_t> sums_, missing_;
    std::priority_queue<std::pair<double, uint32_t>> queue_;
};

Coloring::Coloring(const ErrorSet& errors) : voters_(errors.syndromes.columns), is_outer_(voters_.columns) {
    std::unordered_map<uint64_t, double> likeliest_around;
    for (uint32_t error = 0; error < errors.syndromes.rows(); ++error) {
        const auto detectors = errors.syndromes[error];
        for (size_t i = 0; detectors.size() == 3 && i < 3; ++i) {
            double& most = likeliest_around[uint64_t{detectors[i / 2]} << 32 | detectors[(i + 3) / 2]];
            most = std::max(most, errors.probabilities[error]);
        }
    }
    std::vector<double> in_triples(voters_.columns);
    for (uint32_t error = 0; error < errors.syndromes.rows(); ++error) {
        const auto detectors = errors.syndromes[error];
        const double p = errors.probabilities[error];
        if (detectors.size() == 1) is_outer_[detectors[0]] = 1;
        if (detectors.size() < 2 || detectors.size() > 4) continue;
        if (detectors.size() == 2 && likeliest_around[uint64_t{detectors[0]} << 32 | detectors[1]] >= inside_ratio * p)
            continue;
        // With the root, many faint errors outvote one likely error at a boundary.
        votes_.push_back(std::sqrt(p) * (detectors.size() == 2 ? pair_vote : 1));
        if (detectors.size() == 3) triples_.push_back(voters_.rows());
        for (uint32_t detector : detectors) in_triples[detector] += detectors.size() == 3 ? votes_.back() : 0;
        voters_.add_row(detectors);
    }
    voters_at_ = voters_.transposed();
    std::vector<double> depths(voters_.rows());
    for (uint32_t error : triples_) {
        const auto at = voters_[error];
        depths[error] = votes_[error] * std::min({in_triples[at[0]], in_triples[at[1]], in_triples[at[2]]});
    }
    std::ranges::sort(triples_, {}, [&](uint32_t error) { return std::pair(-depths[error], error); });
}

Charges Coloring::best() const {
    Charges best;
    double least = HUGE_VAL;
    for (size_t start = 0; start < starts && least > 0; ++start) {
        Charges charges = Attempt(*this).run(triples_.size() * start / 24);
        double votes = 0;
        for (uint32_t error = 0; error < voters_.rows(); ++error)
            votes += is_charged(error, charges) ? votes_[error] : 0;
        if (votes < least) best = std::move(charges);
        least = std::min(least, votes);
    }
    return best;
}

bool Coloring::is_charged(uint32_t error, const Charges& charges) const {
    uint8_t sum = 0;
    for (uint32_t detector : voters_[error]) sum ^= charges[detector];
    return sum != 0;
}

double Coloring::charged_share(const Charges& charges) const {
    double all = 0, charged = 0;
    for (uint32_t error = 0; error < voters_.rows(); ++error) {
        const auto detectors = voters_[error];
        if (detectors.size() == 2) continue;
        all += votes_[error];
        const bool is_outer =
            std::ranges::any_of(detectors, [&](uint32_t detector) { return is_outer_[detector] != 0; });
        charged += !is_outer && is_charged(error, charges) ? votes_[error] : 0;
    }
    return all > 0 ? charged / all : 0;
}

}  // namespace chromasweep
