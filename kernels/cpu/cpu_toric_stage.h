// Decodes the restricted syndromes of a batch: by the sweep, or shot by shot with a host decoder. Part of target.h.
#pragma once

#include "kernels/cpu/cpu_sweeper.h"
#include "kernels/sites/verdict.h"

namespace chromasweep::CHROMASWEEP_TARGET {

class CpuToricStage {
public:
    template <class Device>
    CpuToricStage(const Device& device, const Plan& plan, const PlanView& view, const EngineOptions& options,
                  uint32_t /*most_words*/)
        : plan_(plan),
          options_(options),
          sweeper_(device.plan, view.sweep, options.settings.sweep),
          events_(plan.restrictions.parts.size()) {}

    void begin(uint32_t shots, Field<SimdWord> restricted, Field<SimdWord> frames) {
        restricted_ = restricted;
        frames_ = frames;
        std::fill(std::begin(steps_), std::end(steps_), 0);
        weights_.assign(plan_.has_sweep() ? 0 : shots, 0);
        erased_.clear();
        for (std::vector<Indices>& shot_events : events_) {
            shot_events.resize(plan_.has_sweep() ? 0 : shots);
            for (Indices& events : shot_events) events.clear();
        }
    }

    /// Notes a cycle's erasures, if there are any, for a host decoder.
    void erase(uint32_t cycle, Field<SimdWord> erased) {
        if (!erased.data || plan_.has_sweep()) return;
        erased_.resize(weights_.size());
        for (uint32_t qubit = 0; qubit < erased.sites; ++qubit) {
            for_each_lane(erased.data[qubit], [&](uint32_t lane) {
                if (lane < erased_.size()) erased_[lane].push_back(cycle * erased.sites + qubit);
            });
        }
    }

    void noisy_cycle(uint32_t cycle) {
        if (!plan_.has_sweep()) return record_events(cycle);
        const SweepSettings& settings = options_.settings.sweep;
        for (uint32_t copy = 0; copy < restricted_.columns; ++copy) {
            for (uint32_t step = 0; step < settings.steps_per_cycle; ++step) {
                options_.check_stop();
                // The code's own fields take about as much room as one more copy.
                sweeper_.step_all(only(restricted_, copy), only(frames_, copy), settings.direction_in_cycle(cycle),
                                  restricted_.columns + 1);
            }
        }
    }

    void finish(uint32_t cycle, Field<SimdWord> flags) {
        if (!plan_.has_sweep()) {
            record_events(cycle);
            return decode_events(cycle + 1, flags[0][flag_invalid]);
        }
        SimdWord& timeouts = flags[0][flag_timeout];
        for (uint32_t copy = 0; copy < restricted_.columns; ++copy) {
            sweeper_.sweep_out(only(restricted_, copy), only(frames_, copy), steps_, options_);
            timeouts |= CpuSweeper::lit_shots(only(restricted_, copy));
        }
        for_each_lane(timeouts, [&](uint32_t lane) { steps_[lane] = options_.settings.sweep.max_steps; });
    }

    const uint32_t* steps() const { return steps_; }
    std::span<const double> weights() const { return weights_; }

private:
    static Field<SimdWord> only(Field<SimdWord> field, uint32_t column) { return {field[column].data, field.sites, 1}; }

    /// Moves the changes in each restricted syndrome into lists, one for each shot.
    void record_events(uint32_t cycle) {
        for (size_t index = 0; index < events_.size(); ++index) {
            const Restriction& part = plan_.restrictions.parts[index];
            const Column<SimdWord> changes = restricted_[part.copy].from(part.first_check);
            for (uint32_t check = 0; check < part.checks; ++check) {
                // Noise is drawn for whole groups of 32, so lanes past the last shot may be lit too.
                for_each_lane(changes[check], [&](uint32_t lane) {
                    if (lane < events_[index].size()) events_[index][lane].push_back(cycle * part.checks + check);
                });
                changes[check] = SimdWord{};
            }
        }
    }

    void decode_events(uint32_t cycles, SimdWord& invalid) {
        for (size_t index = 0; index < events_.size(); ++index) {
            const Restriction& part = plan_.restrictions.parts[index];
            const Column<SimdWord> frame = frames_[part.copy].from(part.first_qubit);
            corrections_.resize(events_[index].size());
            options_.toric_decoder(index, cycles, events_[index], erased_, corrections_, weights_);
            for (uint32_t lane = 0; lane < corrections_.size(); ++lane) {
                const uint32_t shot = 1U << lane % 32;
                if (const std::optional<Indices>& correction = corrections_[lane]) {
                    for (uint32_t qubit : *correction) limb(frame[qubit], lane / 32) ^= shot;
                } else {
                    limb(invalid, lane / 32) |= shot;
                }
            }
        }
    }

    const Plan& plan_;
    const EngineOptions& options_;
    CpuSweeper sweeper_;

    // Of one batch.
    Field<SimdWord> restricted_;
    Field<SimdWord> frames_;
    uint32_t steps_[limbs<SimdWord> * 32] = {};
    std::vector<std::vector<Indices>> events_;  // [restriction][shot]
    std::vector<Indices> erased_;
    std::vector<std::optional<Indices>> corrections_;
    std::vector<double> weights_;
};

}  // namespace chromasweep::CHROMASWEEP_TARGET
