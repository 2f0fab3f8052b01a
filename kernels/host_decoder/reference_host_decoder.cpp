// Hands one shot's restricted syndromes to a decoder on the host.
#include "kernels/host_decoder/host_decoder_plan.h"
#include "kernels/restriction/reference_restriction.h"

namespace chromasweep {
namespace {

class ReferenceHostDecoder final : public ReferenceRestriction {
public:
    ReferenceHostDecoder(const RestrictionPlan& plan, const EngineOptions& options, HostToricDecoder decode)
        : ReferenceRestriction(plan, options), decode_(std::move(decode)) {}

private:
    void take_noisy(const std::vector<Bits>& restricted, const ShotRound& round) override {
        if (!round.erased.empty()) erasures_.resize(1);
        for (uint32_t qubit = 0; qubit < round.erased.size(); ++qubit) {
            if (round.erased[qubit]) erasures_[0].push_back(history_.size() * round.erased.size() + qubit);
        }
        history_.push_back(restricted);
    }

    void take_last(const std::vector<Bits>& restricted, const ShotRound& round, ShotResult& result) override {
        take_noisy(restricted, round);
        const auto cycles = static_cast<uint32_t>(history_.size());
        for (size_t index = 0; index < plan_.restrictions.parts.size(); ++index) {
            const Restriction& part = plan_.restrictions.parts[index];
            Indices events;
            for (uint32_t cycle = 0; cycle < cycles; ++cycle) {
                for (uint32_t check = 0; check < part.checks; ++check) {
                    const auto value = [&](uint32_t when) {
                        return history_[when][part.copy][part.first_check + check];
                    };
                    if (value(cycle) != (cycle == 0 ? 0 : value(cycle - 1)))
                        events.push_back(cycle * part.checks + check);
                }
            }
            std::optional<Indices> flips;
            decode_(index, cycles, {&events, 1}, erasures_, {&flips, 1}, {&result.weight, 1});
            if (!flips) result.status = status_invalid;
            for (uint32_t qubit : flips.value_or(Indices{})) frames[part.copy][part.first_qubit + qubit] ^= 1;
        }
    }

    const HostToricDecoder decode_;
    /// The restricted syndromes of each cycle.
    std::vector<std::vector<Bits>> history_;
    /// One list, or none if no cycle had erasures.
    std::vector<Indices> erasures_;
};

}  // namespace

ReferenceMaker HostDecoderPlan::reference(const EngineOptions& options) const {
    return [this, &options, decode = make_decoder(*this, options)] {
        return std::make_unique<ReferenceHostDecoder>(*this, options, std::ref(decode));
    };
}

}  // namespace chromasweep
