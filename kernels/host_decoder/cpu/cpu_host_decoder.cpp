// Hands the restricted syndromes of a batch to a decoder on the host, as lists of events.
#include "kernels/host_decoder/host_decoder_plan.h"

#include "kernels/cpu/begin_target.h"

#include "kernels/restriction/toric_stage.h"

namespace chromasweep::CHROMASWEEP_TARGET {

class HostToricStage final : public SiteWiseStage<CpuDevice> {
public:
    HostToricStage(const Context& context, const HostDecoderPlan& plan)
        : SiteWiseStage(context, plan),
          plan_(plan),
          decode_(plan.make_decoder(plan, context.options)),
          events_(plan.restrictions.parts.size()) {}

    void begin(uint32_t shots, Field<SimdWord> frames, bool is_watched) override {
        SiteWiseStage::begin(shots, frames, is_watched);
        weights_.assign(shots, 0);
        erased_.clear();
        for (std::vector<Indices>& shot_events : events_) {
            shot_events.resize(shots);
            for (Indices& events : shot_events) events.clear();
        }
    }

    void erase(uint32_t cycle, Field<SimdWord> erased) override {
        if (!erased.data) return;
        erased_.resize(weights_.size());
        for (uint32_t qubit = 0; qubit < erased.sites; ++qubit) {
            for_each_lane(erased.data[qubit], [&](uint32_t lane) {
                if (lane < erased_.size()) erased_[lane].push_back(cycle * erased.sites + qubit);
            });
        }
    }

    void noisy_cycle(uint32_t cycle) override { record_events(cycle); }

    void finish(uint32_t cycle, Field<SimdWord> flags) override {
        record_events(cycle);
        decode_events(cycle + 1, flags[0][flag_invalid]);
    }

    const uint32_t* steps() const override { return no_steps; }
    std::span<const double> weights() const override { return weights_; }

private:
    static constexpr uint32_t no_steps[limbs<SimdWord> * 32] = {};

    /// Moves the changes in each restricted syndrome into lists, one for each shot.
    void record_events(uint32_t cycle) {
        for (size_t index = 0; index < events_.size(); ++index) {
            const Restriction& part = plan_.restrictions.parts[index];
            const Column<SimdWord> changes = restricted_[part.copy].from(part.first_check);
            for (uint32_t check = 0; check < part.checks; ++check) {
                // Noise is drawn for whole groups of 32, so lanes past the last shot may be violated too.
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
            decode_(index, cycles, events_[index], erased_, corrections_, weights_);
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

    const RestrictionPlan& plan_;
    const HostToricDecoder decode_;

    // Of one batch.
    std::vector<std::vector<Indices>> events_;  // [restriction][shot]
    std::vector<Indices> erased_;
    std::vector<std::optional<Indices>> corrections_;
    std::vector<double> weights_;
};

std::unique_ptr<ToricStage<SimdWord>> make_stage(const Context& context, const HostDecoderPlan& plan) {
    return make_on_target<HostToricStage>(context, plan);
}

}  // namespace chromasweep::CHROMASWEEP_TARGET

#include "kernels/cpu/end_target.h"
