// An automaton on the GPU. Its routines are compiled by NVRTC. If the state of one word of shots fits in shared memory,
// a block keeps it there for many steps. Otherwise each pass is a launch.
#pragma once

#include "kernels/automaton/automaton_stage.h"
#include "kernels/automaton/cuda_source.h"
#include "kernels/cuda/compiled_module.cuh"
#include "kernels/cuda/cuda_device.cuh"

namespace chromasweep::gpu {

/// Gives each value of a field its first one. A site is a word of the field's region.
struct ResetField {
    Field<uint32_t> words;
    uint32_t stride, bits, initial;

    __device__ void operator()(uint32_t word, uint32_t column) const {
        words[column][word] = 0U - (initial >> word % stride % bits & 1);
    }
};

/// `from` may have fewer columns, which are then repeated. Unless null, `any` gets the OR of each column.
struct CopyColumns {
    Field<uint32_t> from, to;
    uint32_t* any = nullptr;
    /// Lanes past so many shots are left out of that.
    uint32_t shots = 0;

    __device__ void operator()(uint32_t site, uint32_t column) const {
        const uint32_t word = to[column][site] = from[column % from.columns][site];
        const uint32_t left = any ? shots - column % ((shots + 31) / 32) * 32 : 0;
        if (any) raise_flags(any[column], left < 32 ? word & ((1U << left) - 1) : word);
    }
};

/// The lanes that have not ended have timed out. A site is a lane of a column.
struct FlagTimeouts {
    const uint32_t* active;
    Field<uint32_t> flags;
    uint32_t* steps;
    uint32_t max_steps;

    __device__ void operator()(uint32_t lane, uint32_t column) const {
        if (!(active[column] >> lane & 1)) return;
        raise_flags(flags[column % flags.columns][flag_timeout], 1U << lane);
        atomicMax(&steps[column % flags.columns * 32 + lane], max_steps);
    }
};

class CudaAutomaton final : public AutomatonStage<CudaDevice> {
public:
    /// The updates of a site in the longest step, where one is about a hundred instructions.
    static uint64_t step_updates(const AutomatonPlan& plan) {
        uint64_t most = 0;
        for (const std::vector<uint32_t>& step : plan.program->steps) {
            uint64_t instructions = 0;
            for (uint32_t phase : step) {
                for (const Pass& pass : plan.phases[phase].passes) {
                    for (const Routine& routine : pass) instructions += routine.code.size() * routine.sites();
                }
            }
            most = std::max(most, instructions / 100);
        }
        return most;
    }

    static size_t shared_bytes(const AutomatonPlan& plan) { return 4 * (plan.words + 2); }
    static bool is_resident(const AutomatonPlan& plan, const DeviceLimits& limits) {
        return shared_bytes(plan) <= limits.shared_bytes && limits.most_turns(step_updates(plan)) > 0;
    }

    CudaAutomaton(const Context& context, const AutomatonPlan& plan)
        : AutomatonStage(context, plan),
          is_resident_(is_resident(plan, device_.limits)),
          updates_(step_updates(plan)),
          kernels_(device_.shared(plan,
                                  [&](auto& keep) { return Kernels(plan, device_.limits, keep(rows_for_gpu(plan))); })),
          state_(static_cast<uint32_t>(plan.words), context.most_words, copies_),
          lanes_(2, context.most_words, copies_),
          steps_(size_t{32} * context.most_words) {}

    void begin(uint32_t shots, Field<uint32_t> frames, bool is_watched) override {
        AutomatonStage::begin(shots, frames, is_watched);
        shots_ = shots;
        const Field<uint32_t> state = state_.cleared(device_, previous_.columns);
        job_ = {.state = state.data, .rows = kernels_.rows, .columns = state.columns, .words = previous_.columns};
        for (uint32_t index = 0; index < plan_.program->fields.size(); ++index) {
            const FieldLayout& field = plan_.program->fields[index];
            const uint32_t number = first_field_region + 2 * index;
            const Field<uint32_t> words = region(number);
            if (field.initial != 0) {
                device_.launch(words.sites, words.columns,
                               ResetField{words, plan_.regions[number].stride, field.bits, field.initial});
            }
        }
    }

    void noisy_cycle(uint32_t cycle) override {
        take_up(nullptr);
        job_.list = plan_.schedule.direction_in_cycle(cycle);
        take_steps(plan_.schedule.steps_per_cycle);
        job_.earlier_steps += plan_.schedule.steps_per_cycle;
        copy({region(violated_region), restricted_});
        if (shows_frames()) copy({region(frame_region), frames_});
    }

    void finish(uint32_t /*cycle*/, Field<uint32_t> flags) override {
        job_.active = lanes_.cleared(device_, job_.words).data;
        job_.violated = job_.active + job_.columns;
        job_.steps = steps_.data();
        device_.clear(Field<uint32_t>{job_.steps, 32 * job_.words, 1});
        take_up(job_.active);
        take_steps(plan_.schedule.max_steps);
        device_.launch(32, job_.columns, FlagTimeouts{job_.active, flags, job_.steps, plan_.schedule.max_steps});
        copy({region(frame_region), frames_});
    }

    const uint32_t* steps() const override { return steps_.data(); }

private:
    struct Kernels {
        Kernels(const AutomatonPlan& plan, const DeviceLimits& limits, const uint32_t* rows)
            : rows(rows),
              threads(std::min(resident_threads, (plan.restrictions.checks() + 31) / 32 * 32)),
              compiled(is_resident(plan, limits) ? resident_source(plan, threads) : streaming_source(plan),
                       limits.capability) {
            if (is_resident(plan, limits)) {
                on_chip = compiled.find("automaton_on_chip", shared_bytes(plan));
                return;
            }
            changes = compiled.find("automaton_changes");
            settle = compiled.find("automaton_settle");
            for (size_t number = 0; const BoundPhase& phase : plan.phases) {
                std::vector<CUfunction>& own = passes.emplace_back();
                while (own.size() < phase.passes.size())
                    own.push_back(compiled.find("automaton_pass_" + std::to_string(number++)));
            }
        }

        const uint32_t* rows;
        uint32_t threads;
        CompiledModule compiled;
        CUfunction on_chip = nullptr, changes = nullptr, settle = nullptr;
        /// By phase.
        std::vector<std::vector<CUfunction>> passes;
    };

    Field<uint32_t> region(uint32_t number) const {
        const Region& own = plan_.regions[number];
        return {job_.state + own.start * job_.columns, static_cast<uint32_t>(own.size()), job_.columns};
    }

    void copy(const CopyColumns& kernel) const { device_.launch(kernel.to.sites, kernel.to.columns, kernel); }

    void take_up(uint32_t* active) const {
        copy({restricted_, region(violated_region), active, shots_});
        copy({erased_, region(erased_region)});
    }

    /// After the last measurement, the host asks between stretches whether any lane goes on.
    void take_steps(uint32_t steps) {
        const uint64_t on_chip = std::min<uint64_t>(device_.limits.most_turns(updates_), steps);
        for (uint32_t now = 0, end = 0; now < steps; now = end) {
            options_.check_stop();
            end = now + std::min(steps - now, is_resident_ ? static_cast<uint32_t>(on_chip) : std::clamp(now, 4U, 16U));
            const auto queue = [&](uint32_t* goes_on) {
                is_resident_ ? keep_on_chip(now, end, goes_on) : stream(now, end, goes_on);
            };
            if (!job_.steps || end == steps) {
                queue(nullptr);
            } else if (!device_.is_raised_by(queue)) {
                return;
            }
        }
    }

    uint32_t list_at(uint32_t step) const { return job_.steps ? plan_.schedule.direction_at_step(step) : job_.list; }

    void keep_on_chip(uint32_t first, uint32_t end, uint32_t* goes_on) {
        job_.first = first;
        job_.end = end;
        job_.goes_on = goes_on;
        const uint64_t at_once = device_.limits.most_turns(updates_) / (end - first) * device_.limits.multiprocessors;
        for (uint64_t column = 0; column < job_.columns; column += at_once) {
            CompiledModule::launch(kernels_.on_chip, static_cast<uint32_t>(std::min(at_once, job_.columns - column)),
                                   kernels_.threads, shared_bytes(plan_), device_.stream(), job_,
                                   static_cast<uint32_t>(column));
        }
        for (uint32_t step = first; step < end; ++step) job_.swapped ^= plan_.swaps_in(list_at(step));
    }

    void stream(uint32_t first, uint32_t end, uint32_t* goes_on) {
        const auto launch = [&](CUfunction function, uint32_t sites, const AutomatonJob& job) {
            const LaunchShape shape(sites, job.columns);
            if (sites > 0) {
                CompiledModule::launch(function, {shape.grid_x, shape.grid_y}, {shape.block_columns, shape.block_sites},
                                       0, device_.stream(), job, sites);
            }
        };
        for (job_.first = first; job_.first < end; ++job_.first) {
            const std::vector<uint32_t>& step = plan_.program->steps[list_at(job_.first)];
            auto flipping = std::ranges::count_if(step, [&](uint32_t phase) { return plan_.phases[phase].flips; });
            job_.goes_on = job_.first + 1 == end ? goes_on : nullptr;
            const bool has_flips = flipping > 0;
            for (job_.place = 0; job_.place < step.size(); ++job_.place) {
                const BoundPhase& phase = plan_.phases[step[job_.place]];
                for (size_t pass = 0; pass < phase.passes.size(); ++pass)
                    launch(kernels_.passes[step[job_.place]][pass], sites_in(phase.passes[pass]), job_);
                AutomatonJob changes = job_;
                if (phase.flips && --flipping > 0) changes.violated = nullptr;
                if (phase.flips) launch(kernels_.changes, restricted_.sites, changes);
                job_.swapped ^= phase.swaps;
            }
            if (job_.steps && !has_flips) launch(kernels_.changes, restricted_.sites, job_);
            if (job_.steps) launch(kernels_.settle, 1, job_);
        }
    }

    const bool is_resident_;
    const uint64_t updates_;
    const Kernels& kernels_;
    FieldBuffer<CudaDevice> state_, lanes_;
    DeviceBuffer<uint32_t> steps_;

    // Of one batch.
    uint32_t shots_ = 0;
    AutomatonJob job_{};
};

inline std::unique_ptr<ToricStage<uint32_t>> make_stage(const Context& context, const AutomatonPlan& plan) {
    return std::make_unique<CudaAutomaton>(context, plan);
}

inline std::unique_ptr<Predecoder<uint32_t>> make_stage(const Context& context, const AutomatonThenPlan& plan) {
    return std::make_unique<AutomatonPredecoder<CudaDevice>>(context, plan, make_stage(context, *plan.first));
}

inline StageNeeds needs_of(const AutomatonPlan& plan, const EngineOptions& /*options*/, const DeviceLimits& limits) {
    return {4 * uint64_t{plan.regions[erased_region].sites} + 256,
            limits.saturating_columns(plan.restrictions.checks(), CudaAutomaton::is_resident(plan, limits)) /
                plan.restrictions.copies};
}

inline StageNeeds needs_of(const AutomatonThenPlan& plan, const EngineOptions& options, const DeviceLimits& limits) {
    return needs_of(*plan.first, options, limits);
}

}  // namespace chromasweep::gpu
