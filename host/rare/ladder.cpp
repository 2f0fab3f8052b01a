#include "host/rare/ladder.h"

#include <cmath>
#include <map>

#include "host/support/machine.h"

namespace chromasweep {
namespace {

/// The top is where this share of shots fails, unless some site has nearly always a fault before that.
constexpr double common_failures = 0.05;
constexpr double most_hits_on_a_site = 4;
constexpr size_t most_top_shots = size_t{1} << 20;
/// The effective share of the population that a rung's weights leave.
constexpr double kept_share = 0.8;
/// A rung ends when moves have renewed each hit so often. With much less, the population loses kinds of failure.
constexpr double renewals = 2;
constexpr double wanted_acceptance = 0.35;
/// Direct sampling checks the first rung below this rate, with so many shots.
constexpr double checked_rate = 2e-3;
constexpr size_t checking_shots = 32768;

class Ladder {
public:
    Ladder(Referee& referee, uint64_t key) : referee_(referee), rates_(referee.rates()), random_{key} {}

    Population descend(const std::function<void(double)>& on_rung) {
        if (rates_.mean() == 0) return result_;
        find_top();
        fill_population();
        for (int rungs = 1; scale_ > 1 && result_.rate > 0; ++rungs) {
            const double above = scale_;
            step_down();
            if (result_.foretold == 0 && (result_.rate < checked_rate || scale_ == 1)) check_directly();
            if (scale_ > 1) mix();
            on_rung(rungs / (rungs + std::log(scale_) / std::log(above / scale_)));
        }
        if (!lightest_.empty()) prune_lightest();
        result_.lightest = referee_.describe(lightest_);
        return result_;
    }

private:
    /// Judges the first so many of `trials_`, and calls `on_failure` with the number of each that fails.
    template <class OnFailure>
    void judge(size_t count, OnFailure on_failure) {
        verdicts_.resize(count);
        if (count > 0) referee_.judge(std::span(trials_).first(count), verdicts_);
        result_.decodings += count;
        for (size_t i = 0; i < count; ++i) {
            if (verdicts_[i] == 0) continue;
            keep_if_lightest(trials_[i]);
            on_failure(i);
        }
    }

    void keep_if_lightest(const Hits& shot) {
        const size_t to_beat = lightest_.empty() ? SIZE_MAX : lightest_.size();
        size_t faults = 1;
        for (size_t i = 1; i < shot.size() && faults < to_beat; ++i) faults += shot[i].site != shot[i - 1].site ? 1 : 0;
        if (faults >= to_beat) return;
        lightest_.clear();
        for_each_least_hit(shot, [&](Hit hit) { lightest_.push_back(hit); });
    }

    template <class OnFailure>
    void sample(size_t count, OnFailure on_failure) {
        require_memory(4 * sizeof(Hit) * population_shots * rates_.mean() * scale_, "a population of shots");
        for (size_t i = 0; i < count; ++i) rates_.draw(random_, scale_, trials_[i]);
        judge(count, on_failure);
    }

    void find_top() {
        constexpr size_t shots = population_shots / 2;
        const double most = most_hits_on_a_site / rates_.most();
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
        std::map<size_t, double> by_hits;
        for (const Hits& shot : shots_) ++by_hits[shot.size()];
        const size_t fewest = by_hits.begin()->first;
        const auto count = static_cast<double>(shots_.size());
        // Relative to that of a shot with the fewest hits.
        const auto weight = [&](double ratio, size_t hits) {
            return std::pow(ratio, static_cast<double>(hits - fewest));
        };
        const auto sum_of_weights = [&](double ratio) {
            double sum = 0;
            for (const auto& [hits, shots] : by_hits) sum += shots * weight(ratio, hits);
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
        for (const Hits& shot : shots_) {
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

    /// Each hit is dropped with the probability `stride_`, and fresh ones come at that share of their rate. That leaves
    /// the noise as it is, so among failing shots it does too. Returns the share of the shots that still fail.
    double move() {
        const auto least_kept = static_cast<uint64_t>(stride_ * 0x1p32);
        movers_.clear();
        for (size_t shot = 0; shot < shots_.size(); ++shot) {
            Hits& trial = trials_[movers_.size()];
            rates_.draw(random_, stride_ * scale_, fresh_);
            trial.clear();
            auto next = fresh_.begin();
            for (const Hit& hit : shots_[shot]) {
                for (; next != fresh_.end() && next->site < hit.site; ++next) trial.push_back(*next);
                if (random_.next() >> 32 >= least_kept) trial.push_back(hit);
            }
            trial.insert(trial.end(), next, fresh_.end());
            if (!fresh_.empty() || trial.size() < shots_[shot].size()) movers_.push_back(shot);
        }
        size_t accepted = shots_.size() - movers_.size();
        judge(movers_.size(), [&](size_t i) {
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

    /// Drops single faults for as long as the shot still fails, within a tenth more work.
    void prune_lightest() {
        const uint64_t budget = result_.decodings / 10 * 11 + checking_shots;
        for (size_t first = 0; first < lightest_.size() && result_.decodings < budget;) {
            const size_t hits = lightest_.size();
            const size_t count = std::min(population_shots, hits - first);
            for (size_t i = 0; i < count; ++i) {
                trials_[i] = lightest_;
                trials_[i].erase(trials_[i].begin() + static_cast<ptrdiff_t>(first + i));
            }
            judge(count, [](size_t /*shot*/) {});
            if (lightest_.size() == hits) first += count;
        }
    }

    Referee& referee_;
    const HitRates& rates_;
    RandomStream random_;
    Population result_;
    /// What all rates are multiplied by at this rung.
    double scale_ = 1;
    double stride_ = 0.1;
    /// The population. All of them fail.
    std::vector<Hits> shots_;
    /// With one hit for each fault.
    Hits lightest_;

    // Of one batch.
    std::vector<Hits> trials_{population_shots};
    std::vector<uint8_t> verdicts_;
    std::vector<size_t> movers_;
    Hits fresh_;
};

}  // namespace

Population descend_ladder(Referee& referee, uint64_t key, const std::function<void(double)>& on_rung) {
    return Ladder(referee, key).descend(on_rung);
}

}  // namespace chromasweep
