// A table that is built when the first engine needs it.
#pragma once

#include <mutex>
#include <optional>

namespace chromasweep {

/// Safe to use from several threads.
template <class T>
class Lazy {
public:
    template <class Make>
    const T& get(Make make) const {
        const std::scoped_lock lock(mutex_);
        if (!value_) value_.emplace(make());
        return *value_;
    }

private:
    mutable std::mutex mutex_;
    mutable std::optional<T> value_;
};

}  // namespace chromasweep
