// Sweeps all restricted syndromes of a batch at once on the GPU, on any lattice. If a lattice is too large for the
// resident sweep, its steps stream through global memory. They are queued in bursts, and the host hears back once in a
// burst: how many lanes are unfinished. When that is half or less, they are packed into fewer words.
#pragma once

#include <thrust/copy.h>
#include <thrust/execution_policy.h>
#include <thrust/iterator/counting_iterator.h>

#include "kernels/cuda/cuda_device.cuh"
#include "kernels/restriction/toric_stage.h"
#include "kernels/sweep/cuda/resident_vertices.cuh"

namespace chromasweep::gpu {

class CudaVertexStage final : public SiteWiseStage<CudaDevice> {
public:
    CudaVertexStage(const Context& context, const SweepPlan& plan)
        : SiteWiseStage(context, plan),
          view_(sweep_view(device_, plan)),
          options_(context.options),
          settings_(plan.settings),
          vertices_(static_cast<uint32_t>(plan.sweep.sites.size())),
          footprint_(ResidentVertices::footprint(plan, device_.limits)),
          turns_(footprint_.bytes > 0
                     ? device_.shared(plan, [&](auto& keep) { return VertexTurns::upload(plan, keep); })
                     : VertexTurns{}),
          slice_columns_(device_.limits.slice_columns(size_t{8} * plan.restrictions.checks(), vertices_, 8)),
          all_watched_(device_.shared(plan, [&](auto& keep) { return keep(plan.watch.vertices); })),
          spare_syndrome_(size_t{plan.restrictions.checks()} * copies_ * context.most_words),
          acting_(size_t{vertices_} * copies_ * context.most_words),
          packed_frames_(size_t{plan.restrictions.qubits()} *
                         (copies_ * context.most_words / (footprint_.bytes > 0 ? 1 : 2))),
          marks_(size_t{burst + 1} * copies_ * context.most_words),
          kept_(size_t{32} * copies_ * context.most_words),
          origins_(kept_.size()),
          steps_(size_t{32} * context.most_words) {
        scratch_.allocate(static_cast<std::ptrdiff_t>(kept_.size() / 8 + 4096));
    }

    /// The device memory that this takes for each word of shots, beside the batch's own.
    static uint64_t bytes_per_word(const BatchShape& shape) {
        return 6 * shape.toric_checks + 4 * shape.toric_qubits + 2048;
    }

    void begin(uint32_t shots, Field<uint32_t> frames, bool is_watched) override {
        SiteWiseStage::begin(shots, frames, is_watched);
        watched_ = is_watched ? all_watched_ : nullptr;
    }

    void noisy_cycle(uint32_t cycle) override {
        take_steps(whole_batch(), settings_.steps_per_cycle, nullptr,
                   [&](uint32_t /*step*/) { return settings_.direction_in_cycle(cycle); });
    }

    void finish(uint32_t /*cycle*/, Field<uint32_t> flags) override {
        if (footprint_.bytes > 0) {
            sweep_on_chip(flags);
        } else {
            sweep_in_bursts(flags);
        }
    }

    const uint32_t* steps() const override { return steps_.data(); }

private:
    void sweep_on_chip(Field<uint32_t> flags) {
        device_.transpose(restricted_, spare_syndrome_.data(), false);
        const BlockFrames frames{packed_frames_.data(), frames_.sites, footprint_.has_frame, nullptr, frames_.sites};
        in_stretches(device_, settings_, options_, vertices_, steps_.data(), flags, [&](const Stretch& stretch) {
            device_.launch_resident(frames.are_on_chip ? sweep_vertices<true> : sweep_vertices<false>,
                                    {restricted_.columns, std::min(resident_threads, vertices_), footprint_.bytes,
                                     vertices_, stretch.end - stretch.first},
                                    ResidentVertices{view_, turns_, stretch, restricted_.sites, spare_syndrome_.data(),
                                                     frames, watched_ != nullptr});
        });
        device_.transpose({packed_frames_.data(), frames_.columns, frames_.sites}, frames_.data, true);
    }

    void sweep_in_bursts(Field<uint32_t> flags) {
        device_.clear(Field<uint32_t>{steps_.data(), flags.columns * 32, 1});
        const uint32_t batch_lanes = flags.columns * 32;
        Working working = whole_batch();
        // The first bursts are short, since at low noise a few steps are all that it takes.
        for (uint32_t now = 0, length = 4; now < settings_.max_steps; now += length, length = std::min(now, burst)) {
            options_.check_stop();
            const uint32_t columns = working.syndrome.columns;
            const Field<uint32_t> moved{marks_.data(), std::min(length, settings_.max_steps - now), columns};
            uint32_t* violated = moved.data + moved.size();
            device_.clear(Field<uint32_t>{moved.data, moved.sites + 1, columns});
            take_steps(working, moved.sites, moved.data,
                       [&](uint32_t step) { return settings_.direction_at_step(now + step); });
            device_.launch((working.syndrome.sites + FindViolated::run - 1) / FindViolated::run, columns,
                           FindViolated{working.syndrome, violated});
            const bool is_last = now + moved.sites == settings_.max_steps;
            device_.launch(
                working.lanes, 1,
                RecordBurst{working.origins, batch_lanes, moved, now, {violated}, is_last, steps_.data(), flags});
            const uint32_t unfinished = is_last ? 0 : list_unfinished(working.lanes, violated);
            if (unfinished == 0) break;
            if ((unfinished + 31) / 32 <= columns / 2) pack(working, unfinished);
        }
        return_frames(working);
    }

    static constexpr uint32_t burst = 16;

    /// The lanes that are still being swept.
    struct Working {
        Field<uint32_t> syndrome;
        Field<uint32_t> frames;
        uint32_t* spare;
        uint32_t lanes;
        Origins origins;
    };

    /// Lends Thrust the same scratch memory every time: allocating would stall the other stream.
    struct Scratch {
        using value_type = char;
        DeviceBuffer<char> memory{0};

        char* allocate(std::ptrdiff_t bytes) {
            if (static_cast<size_t>(bytes) > memory.size()) memory = DeviceBuffer<char>(bytes);
            return memory.data();
        }
        void deallocate(char* /*pointer*/, size_t /*bytes*/) {}
    };

    Working whole_batch() const {
        return {restricted_, frames_, spare_syndrome_.data(), restricted_.columns * 32, {nullptr}};
    }

    /// A slice of the columns takes all the steps, while it is in the L2 cache. `moved` is null, or has a row for each.
    template <class DirectionAt>
    void take_steps(const Working& working, uint32_t steps, uint32_t* moved, DirectionAt direction_at) {
        const uint32_t columns = working.syndrome.columns;
        for (uint32_t first = 0; first < columns; first += slice_columns_) {
            const auto slice = [&](uint32_t* words, uint32_t sites) {
                return Field<uint32_t>{words + first, sites, columns};
            };
            for (uint32_t i = 0; i < steps; ++i) {
                const uint32_t direction = direction_at(i);
                const SweepStep step{view_.toward(direction),
                                     settings_.trailing,
                                     slice(working.syndrome.data, working.syndrome.sites),
                                     slice(working.frames.data, working.frames.sites),
                                     slice(acting_.data(), vertices_),
                                     slice(working.spare, working.syndrome.sites),
                                     watched_ ? watched_ + size_t{direction} * vertices_ : nullptr,
                                     moved ? moved + size_t{i} * columns + first : nullptr};
                device_.launch(vertices_, std::min(slice_columns_, columns - first), ReadVertex{step});
                device_.launch(vertices_, std::min(slice_columns_, columns - first), FlipVertex{step});
            }
        }
    }

    uint32_t list_unfinished(uint32_t lanes, const uint32_t* violated) {
        const thrust::counting_iterator<uint32_t> first(0);
        const uint32_t* end = thrust::copy_if(thrust::cuda::par_nosync(scratch_).on(device_.stream()), first,
                                              first + lanes, kept_.data(), IsUnfinished{violated});
        return static_cast<uint32_t>(end - kept_.data());
    }

    void return_frames(const Working& working) {
        if (!working.origins.list) return;
        device_.launch(frames_.sites, working.frames.columns, ScatterLanes{working.origins, working.frames, frames_});
    }

    /// Keeps the first `count` lanes that are listed in kept_.
    void pack(Working& working, uint32_t count) {
        return_frames(working);
        const uint32_t columns = (count + 31) / 32;
        const Field<uint32_t> syndrome{working.spare, working.syndrome.sites, columns};
        device_.launch(syndrome.sites, columns, GatherLanes{kept_.data(), count, working.syndrome, syndrome});
        device_.launch(count, 1, TraceOrigins{working.origins, kept_.data()});
        std::swap(kept_, origins_);
        working = {
            syndrome, {packed_frames_.data(), frames_.sites, columns}, working.syndrome.data, count, {origins_.data()}};
        device_.clear(working.frames);
    }

    const SweepView view_;
    const EngineOptions& options_;
    const SweepSettings settings_;
    const uint32_t vertices_;
    const ResidentVertices::Footprint footprint_;
    const VertexTurns turns_;
    const uint32_t slice_columns_;
    const uint8_t* const all_watched_;
    DeviceBuffer<uint32_t> spare_syndrome_, acting_, packed_frames_, marks_, kept_, origins_, steps_;
    Scratch scratch_;

    // Of one batch.
    /// Null if whole frames are wanted.
    const uint8_t* watched_ = nullptr;
};

}  // namespace chromasweep::gpu
