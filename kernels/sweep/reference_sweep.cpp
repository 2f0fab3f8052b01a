// The sweep for one shot.
#include <algorithm>

#include "kernels/restriction/reference_restriction.h"
#include "kernels/sweep/sweep_plan.h"

namespace chromasweep {
namespace {

class ReferenceSweep final : public ReferenceRestriction {
public:
    ReferenceSweep(const SweepPlan& plan, const EngineOptions& options)
        : ReferenceRestriction(plan, options), sweep_(plan) {}

private:
    void take_noisy(const std::vector<Bits>& restricted, const ShotRound& round) override {
        std::vector<Bits> syndromes = without_frames(restricted);
        for (uint32_t step = 0; step < sweep_.settings.steps_per_cycle; ++step)
            sweep_step(syndromes, sweep_.settings.direction_in_cycle(round.cycle));
    }

    void take_last(const std::vector<Bits>& restricted, const ShotRound& /*round*/, ShotResult& result) override {
        for (std::vector<Bits> syndromes = without_frames(restricted);; ++result.steps) {
            if (options_.on_step) options_.on_step(syndromes, {});
            if (std::ranges::all_of(syndromes, is_zero)) return;
            if (result.steps == sweep_.settings.max_steps) break;
            sweep_step(syndromes, sweep_.settings.direction_at_step(result.steps));
        }
        result.status = status_timeout;
    }

    void sweep_step(std::vector<Bits>& syndromes, uint32_t direction) {
        options_.check_stop();
        const SweepTables& tables = sweep_.sweep;
        for (size_t copy = 0; copy < frames.size(); ++copy) {
            const Bits before = syndromes[copy];
            if (is_zero(before)) continue;
            for (uint32_t vertex = 0; vertex < tables.sites.size(); ++vertex) {
                const SweepSite& site = tables.sites[vertex];
                const SweepStencil& stencil = tables.stencil(direction, vertex);
                const StencilRow<SweepStencil> row = tables.row(stencil);
                const std::span past(row.past_edges(), stencil.past_edges);
                const auto is_violated = [&](int32_t edge) { return before[site.edge_base + edge] != 0; };

                uint32_t violated = 0;
                for (int i = 0; i < stencil.future_edges; ++i)
                    violated |= (is_violated(row.future_edges[i]) ? 1U : 0U) << i;
                if (violated == 0 || (sweep_.settings.trailing && std::ranges::any_of(past, is_violated))) continue;
                for (int i = 0; i < stencil.faces; ++i) {
                    if (!(tables.table(stencil)[violated] >> i & 1)) continue;
                    const uint32_t face = site.face_base + row.faces()[i];
                    frames[copy][face] ^= 1;
                    for (uint32_t edge : boundary_[face]) syndromes[copy][edge] ^= 1;
                }
            }
        }
    }

    const SweepPlan& sweep_;
};

}  // namespace

ReferenceMaker SweepPlan::reference(const EngineOptions& options) const {
    return [this, &options] { return std::make_unique<ReferenceSweep>(*this, options); };
}

}  // namespace chromasweep
