#include "host/rare/ladder.h"

#include <cmath>
#include <map>

#include "host/support/machine.h"

namespace chromasweep {
namespace {

/// The top is where this share of shots fails, unless some site has nearly always a fault before that.
constexpr double common_failures = 0.05;
constexpr double most_draws_on_a_site = 4;
constexpr size_t most_top_shots = size_t{1} << 20;
/// The effective share of the population that a rung's weights leave.
constexpr double kept_share = 0.8;
/// A rung ends when moves have renewed each fault so often. With much less, the population loses kinds of failure.
constexpr double renewals = 2;
constexpr double wanted_acceptance = 0.35;
/// Direct sampling checks the first rung below this rate, with so many shots.
constexpr double checked_rate = 2e-3;
constexpr size_t checking_shots = 32768;

class Ladder {
public:
    Ladder(Scorer& scorer, const FatalFaults& fatal, uint64_t key)
        : scorer_(scorer), fatal_(fatal), rates_(scorer.rates()), random_{key} {}

    Population descend(const std::function<void(double)>& on_rung) {
        if (rates_.mean() == 0) return result_;
        find_top();
        leaves_out_fatal_ = fatal_.mean() > 0 && fatal_.mean() * scale_ < common_failures / 10;
        fill_population();
        for (int rungs = 1; scale_ > 1 && result_.rate > 0; ++rungs) {
            const double above = scale_;
            step_down();
            if (result_.foretold == 0 && (result_.rate < checked_rate || scale_ == 1)) check_directly();
            if (scale_ > 1) mix();
            on_rung(rungs / (rungs + std::log(scale_) / std::log(above / scale_)));
        }
        leaves_out_fatal_ ? add_fatal() : prune_lightest();
        result_.lightest = scorer_.describe(lightest_);
        return result_;
    }

private:
    /// Scores the first so many of `trials_`, and calls `on_failure` with the number of each that fails.
    template <class OnFailure>
    void score(size_t count, OnFailure on_failure) {
        outcomes_.resize(count);
        if (count > 0) scorer_.score(std::span(trials_).first(count), outcomes_);
        result_.decodings += count;
        for (size_t i = 0; i < count; ++i) {
            if (outcomes_[i] == 0 || (leaves_out_fatal_ && fatal_.count_in(trials_[i]) > 0)) continue;
            keep_if_lightest(trials_[i]);
            on_failure(i);
        }
    }

    void keep_if_lightest(const FaultList& shot) {
        const size_t to_beat = lightest_.empty() ? SIZE_MAX : lightest_.size();
        size_t weight = 1;
        for (size_t i = 1; i < shot.size() && weight < to_beat; ++i) weight += shot[i].site != shot[i - 1].site ? 1 : 0;
        if (weight >= to_beat) return;
        lightest_.clear();
        for_each_distinct(shot, [&](Fault fault) { lightest_.push_back(fault); });
    }

    template <class OnFailure>
    void sample(size_t count, OnFailure on_failure) {
        require_memory(4 * sizeof(Fault) * population_shots * rates_.mean() * scale_, "a population of shots");
        for (size_t i = 0; i < count; ++i) rates_.draw(random_, scale_, trials_[i]);
        score(count, on_failure);
    }

    void find_top() {
        constexpr size_t shots = population_shots / 2;
        const double most = most_draws_on_a_site / rates_.most();
        while (scale_ < most) {
            double failures = 0;
            if (rates_.mean() * scale_ >= common_failures) sample(shots, [&](size_t /*shot*/) { ++failures; });
            if (failures >= common_failures * shots) return;
            scale_ = std::min(most, 1.25 * scale_);
        }
    }

    void fill_population() {
        size_t shots = 0;
        for (; shots_.size() < population_shots && shots < most_top_shots; shots += population_shots)
            sample(population_shots, [&](size_t shot) { shots_.push_back(trials_[shot]); });
        result_.rate = static_cast<double>(shots_.size()) / static_cast<double>(shots);
    }

    /// Goes to the lowest scale whose weights keep enough of the population, and draws a new population by them.
    void step_down() {
        std::map<size_t, double> by_length;
        for (const FaultList& shot : shots_) ++by_length[shot.size()];
        const size_t fewest = by_length.begin()->first;
        const auto count = static_cast<double>(shots_.size());
        // Relative to that of a shot with the fewest faults.
        const auto weight = [&](double ratio, size_t faults) {
            return std::pow(ratio, static_cast<double>(faults - fewest));
        };
        const auto sum_of_weights = [&](double ratio) {
            double sum = 0;
            for (const auto& [faults, shots] : by_length) sum += shots * weight(ratio, faults);
            return sum;
        };
        const auto keeps_enough = [&](double ratio) {
            return std::pow(sum_of_weights(ratio), 2) >= kept_share * count * sum_of_weights(ratio * ratio);
        };
        // Lighter failures may still be found, so no step is longer than this.
        double low = std::max(1 / scale_, 0.25);
        double ratio = keeps_enough(low) ? low : 1;
        for (int i = 0; i < 30 && ratio > low; ++i) {
            const double middle = (low + ratio) / 2;
            (keeps_enough(middle) ? ratio : low) = middle;
        }
        const double sum = sum_of_weights(ratio);
        result_.rate *= sum / count *
                        std::exp(static_cast<double>(fewest) * std::log(ratio) + scale_ * (1 - ratio) * rates_.mean());
        scale_ = ratio == 1 / scale_ ? 1 : std::max(1.0, scale_ * ratio);

        // Systematic resampling: evenly spaced picks along the weights.
        double due = uniform(random_);
        size_t picked = 0;
        for (const FaultList& shot : shots_) {
            due -= weight(ratio, shot.size()) / sum * population_shots;
            while ((due < 0 || &shot == &shots_.back()) && picked < population_shots) {
                trials_[picked++] = shot;
                due += 1;
            }
        }
        shots_.swap(trials_);
        trials_.resize(population_shots);
    }

    void mix() {
        for (double renewed = 0; renewed < renewals;) {
            const double accepted = move();
            renewed += stride_ * accepted;
            stride_ = std::min(1.0, stride_ * std::exp(accepted - wanted_acceptance));
        }
    }

    /// Each fault is dropped with the probability `stride_`, and fresh ones come at that share of their rate. That
    /// leaves the noise as it is, so among failing shots it does too. Returns the share of the shots that still fail.
    double move() {
        const auto least_kept = static_cast<uint64_t>(stride_ * 0x1p32);
        movers_.clear();
        for (size_t shot = 0; shot < shots_.size(); ++shot) {
            FaultList& trial = trials_[movers_.size()];
            rates_.draw(random_, stride_ * scale_, fresh_);
            trial.resize(shots_[shot].size() + fresh_.size());
            RandomStream random = random_;
            auto kept = trial.begin();
            auto next = fresh_.cbegin();
            for (const Fault fault : shots_[shot]) {
                while (next != fresh_.end() && next->site < fault.site) *kept++ = *next++;
                *kept = fault;
                kept += random.next() >> 32 >= least_kept ? 1 : 0;
            }
            random_ = random;
            trial.erase(std::copy(next, fresh_.cend(), kept), trial.end());
            if (!fresh_.empty() || trial.size() < shots_[shot].size()) movers_.push_back(shot);
        }
        size_t accepted = shots_.size() - movers_.size();
        score(movers_.size(), [&](size_t i) {
            shots_[movers_[i]].swap(trials_[i]);
            ++accepted;
        });
        return static_cast<double>(accepted) / static_cast<double>(shots_.size());
    }

    void check_directly() {
        result_.foretold = result_.rate * checking_shots;
        for (size_t done = 0; done < checking_shots; done += population_shots)
            sample(population_shots, [&](size_t /*shot*/) { ++result_.observed; });
    }

    /// Samples the shots that have a fatal fault: one is put into each. A shot with n of them could have come about in
    /// n ways, and so counts for 1/n.
    void add_fatal() {
        constexpr size_t batches = 8;
        leaves_out_fatal_ = false;
        double failures = 0;
        for (size_t batch = 0; batch < batches; ++batch) {
            for (FaultList& shot : trials_) {
                rates_.draw(random_, 1, shot);
                lightest_.assign(1, fatal_.draw(random_));
                shot.insert(std::ranges::upper_bound(shot, lightest_[0].site, {}, &Fault::site), lightest_[0]);
            }
            score(population_shots,
                  [&](size_t i) { failures += 1 / static_cast<double>(fatal_.count_in(trials_[i])); });
        }
        result_.rate += fatal_.mean() * failures / (batches * population_shots);
    }

    /// Drops single faults for as long as the shot still fails, within a tenth more work.
    void prune_lightest() {
        const uint64_t budget = result_.decodings / 10 * 11 + checking_shots;
        for (size_t first = 0; first < lightest_.size() && result_.decodings < budget;) {
            const size_t faults = lightest_.size();
            const size_t count = std::min(population_shots, faults - first);
            for (size_t i = 0; i < count; ++i) {
                trials_[i] = lightest_;
                trials_[i].erase(trials_[i].begin() + static_cast<ptrdiff_t>(first + i));
            }
            score(count, [](size_t /*shot*/) {});
            if (lightest_.size() == faults) first += count;
        }
    }

    Scorer& scorer_;
    const FatalFaults& fatal_;
    const FaultRates& rates_;
    RandomStream random_;
    Population result_;
    /// What all rates are multiplied by at this rung.
    double scale_ = 1;
    double stride_ = 0.1;
    /// Set if fatal faults are too rare for the population to hold its share of them. They are then counted apart.
    bool leaves_out_fatal_ = false;
    /// The population. All of them fail.
    std::vector<FaultList> shots_;
    /// Without repeated sites.
    FaultList lightest_;

    // Of one batch.
    std::vector<FaultList> trials_{population_shots};
    std::vector<uint8_t> outcomes_;
    std::vector<size_t> movers_;
    FaultList fresh_;
};

}  // namespace

Population descend_ladder(Scorer& scorer, const FatalFaults& fatal, uint64_t key,
                          const std::function<void(double)>& on_rung) {
    return Ladder(scorer, fatal, key).descend(on_rung);
}

}  // namespace chromasweep
