// What the CPU derives from a plan for the stages that need it. A backend's engines share it.
#pragma once

#include <map>
#include <typeindex>

#include "kernels/plan/lazy.h"
#include "kernels/plan/plan.h"
#include "kernels/sweep/tables/sweep_order.h"

namespace chromasweep {

class CpuPlan {
public:
    explicit CpuPlan(const Plan& plan) : plan(plan) {}

    const Csr& fan_out() const {
        return fan_out_.get([&] { return fan_out_of(plan.restrictions); });
    }

    /// Tables(plan). Each instruction set has its own types of these.
    template <class Tables>
    const Tables& tables() const {
        const auto make = [&] { return std::make_shared<const Tables>(plan); };
        return *static_cast<const Tables*>(place_of(typeid(Tables)).get(make).get());
    }

    const Plan& plan;

private:
    using Place = Lazy<std::shared_ptr<const void>>;

    const Place& place_of(std::type_index type) const {
        const std::scoped_lock lock(mutex_);
        return places_[type];
    }

    Lazy<Csr> fan_out_;
    mutable std::mutex mutex_;
    mutable std::map<std::type_index, Place> places_;
};

}  // namespace chromasweep
