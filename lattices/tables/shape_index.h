// Sorts vertices into classes by the shape of their neighborhood, so that a table is derived once for each class.
#pragma once

#include <cstdint>
#include <string_view>
#include <unordered_map>
#include <utility>
#include <vector>

namespace chromasweep {

using Shape = std::vector<int32_t>;

/// `index` as an offset from `base`. Vertices that are translates of each other see the same offsets.
inline int32_t relative(uint32_t index, uint32_t base) {
    return static_cast<int32_t>(index - base);
}

class ShapeIndex {
public:
    /// The class of `shape`, counted from 0 in order of appearance, and whether it is new.
    std::pair<uint32_t, bool> classify(const Shape& shape) {
        const auto [place, is_new] = classes_.try_emplace(shape, static_cast<uint32_t>(classes_.size()));
        return {place->second, is_new};
    }

private:
    struct Hash {
        size_t operator()(const Shape& shape) const {
            const std::string_view bytes(reinterpret_cast<const char*>(shape.data()), shape.size() * sizeof(int32_t));
            return std::hash<std::string_view>{}(bytes);
        }
    };
    std::unordered_map<Shape, uint32_t, Hash> classes_;
};

}  // namespace chromasweep
