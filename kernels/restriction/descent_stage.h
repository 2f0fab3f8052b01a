// Descends from a batch's corrections and from their logical partners, one for each boundary, and keeps the lightest.
#pragma once

#include "kernels/batch/device.h"
#include "kernels/batch/field_buffer.h"
#include "kernels/restriction/descent.h"
#include "kernels/restriction/restriction_plan.h"

namespace chromasweep::CHROMASWEEP_TARGET {

template <class Device>
class DescentStage {
public:
    using Word = typename Device::Word;

    DescentStage(const EngineContext<Device>& context, const RestrictionPlan& plan)
        : device_(context.device),
          rounds_(plan.descent_rounds),
          tables_(plan.descent),
          stars_(context.view(plan.descent.stars)),
          options_(context.options),
          start_(tables_.stars.columns, context.most_words),
          trial_(tables_.stars.columns, context.most_words) {}

    void improve(Field<Word> correction) {
        if (rounds_ == 0) return;
        const Field<Word> start = copy(correction, start_);
        descend(copy(start, trial_), correction);
        for (uint32_t side = tables_.starts.back(); side < tables_.stars.rows(); ++side) {
            const Field<Word> partner = copy(start, trial_);
            flip(side, side + 1, UINT32_MAX, partner);
            descend(partner, correction);
        }
    }

private:
    Field<Word> copy(Field<Word> from, FieldBuffer<Device>& buffer) {
        const Field<Word> to = buffer.cleared(device_, from.columns);
        device_.launch(to.sites, to.columns, ApplyCorrection<Word>{to, from});
        return to;
    }

    void flip(uint32_t first, uint32_t end, uint32_t slack, Field<Word> trial) {
        device_.launch(end - first, trial.columns,
                       FlipStar<Word>{{stars_.offsets + first, stars_.entries}, slack, trial});
    }

    void descend(Field<Word> trial, Field<Word> best) {
        for (uint32_t round = 0; round < rounds_; ++round) {
            options_.check_stop();
            for (uint32_t pass = 0; pass < descent_passes; ++pass) {
                for (size_t color = 0; color + 1 < tables_.starts.size(); ++color) {
                    flip(tables_.starts[color], tables_.starts[color + 1], descent_slack(round, pass), trial);
                }
            }
            launch_counting(device_, 1, best.columns, KeepLighter<Word>{trial, best});
        }
    }

    Device& device_;
    const uint32_t rounds_;
    const DescentTables& tables_;
    const CsrView stars_;
    const EngineOptions& options_;
    FieldBuffer<Device> start_, trial_;
};

}  // namespace chromasweep::CHROMASWEEP_TARGET
