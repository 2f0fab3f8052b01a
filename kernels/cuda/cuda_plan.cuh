// A plan on a GPU, and what is derived from it for the stages that need it. A backend's engines share it.
#pragma once

#include "kernels/belief/cuda/interleaved_checks.cuh"
#include "kernels/cuda/runtime.cuh"
#include "kernels/plan/lazy.h"
#include "kernels/sweep/cuda/vertex_turns.cuh"

namespace chromasweep::gpu {

/// Its device must be the current one when it is made, and in every call.
class CudaPlan {
    /// The engines' streams do not wait for this one, so all has landed when this returns.
    template <class Make>
    auto upload(Make make) const {
        const std::scoped_lock lock(mutex_);
        auto result = make([&](const auto& array) { return uploads_.keep(array, stream_); });
        stream_.wait();
        return result;
    }

public:
    explicit CudaPlan(const Plan& plan)
        : plan_(plan),
          view_(upload([&](auto keep) { return view_of(plan, keep); })),
          checks_(upload([&](auto keep) { return InterleavedChecks::upload(plan, keep); })) {}

    const PlanView& view() const { return view_; }
    /// Empty without belief.
    const InterleavedChecks& checks() const { return checks_; }

    CsrView fan_out() const {
        return fan_out_.get([&] {
            const Csr rows = fan_out_of(plan_.restrictions);
            return upload([&](auto keep) { return CsrView{keep(rows.offsets), keep(rows.entries)}; });
        });
    }
    const VertexTurns& turns() const {
        return turns_.get([&] { return upload([&](auto keep) { return VertexTurns::upload(plan_, keep); }); });
    }

private:
    const Plan& plan_;
    Stream stream_;
    mutable std::mutex mutex_;
    mutable Uploads uploads_;
    const PlanView view_;
    const InterleavedChecks checks_;
    Lazy<CsrView> fan_out_;
    Lazy<VertexTurns> turns_;
};

}  // namespace chromasweep::gpu
