// Tables that are built when the first engine needs them. They are safe to use from several threads.
#pragma once

#include <map>
#include <memory>
#include <mutex>
#include <optional>
#include <typeindex>
#include <vector>

namespace chromasweep {

template <class T>
class Lazy {
public:
    template <class Make>
    const T& get(const Make& make) const {
        const std::scoped_lock lock(mutex_);
        if (!value_) value_.emplace(make());
        return *value_;
    }

private:
    mutable std::mutex mutex_;
    mutable std::optional<T> value_;
};

/// Says where a vector's items are, and keeps those of a temporary one.
class HostArrays {
public:
    template <class T>
    const T* operator()(const std::vector<T>& array) const {
        return array.data();
    }
    template <class T>
    const T* operator()(std::vector<T>&& array) {
        const auto kept = std::make_shared<const std::vector<T>>(std::move(array));
        kept_.push_back(kept);
        return kept->data();
    }

private:
    std::vector<std::shared_ptr<const void>> kept_;
};

/// What the engines of one backend derive from its plans.
class SharedTables {
public:
    /// Calls `make` only the first time for its type and this owner.
    template <class Make>
    const auto& get(const void* owner, Make make) {
        using Tables = decltype(make());
        const std::scoped_lock lock(mutex_);
        std::shared_ptr<const void>& place = tables_[{typeid(Make), owner}];
        if (!place) place = std::make_shared<const Tables>(make());
        return *static_cast<const Tables*>(place.get());
    }

private:
    std::recursive_mutex mutex_;
    std::map<std::pair<std::type_index, const void*>, std::shared_ptr<const void>> tables_;
};

}  // namespace chromasweep
