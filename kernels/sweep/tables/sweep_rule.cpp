#include "kernels/sweep/tables/sweep_rule.h"

#include <bit>
#include <map>
#include <utility>

namespace chromasweep {
namespace {

constexpr uint64_t impossible = UINT64_MAX;

bool is_better(uint64_t a, uint64_t b) {
    return std::pair(std::popcount(a), ~a) < std::pair(std::popcount(b), ~b);
}

/// For each boundary, the best set of those faces whose edges are all among `allowed`.
std::vector<uint64_t> smallest_fillings(int edges, const std::vector<FutureFace>& faces, uint32_t allowed) {
    std::vector<uint64_t> best(size_t{1} << edges, impossible);
    best[0] = 0;
    for (size_t f = 0; f < faces.size(); ++f) {
        const uint32_t boundary = 1U << faces[f].lower | 1U << faces[f].upper;
        if (boundary & ~allowed) continue;
        const std::vector<uint64_t> without = best;
        for (uint32_t violated = 0; violated < best.size(); ++violated) {
            const uint64_t with = without[violated ^ boundary] | uint64_t{1} << f;
            if (is_better(with, best[violated])) best[violated] = with;
        }
    }
    return best;
}

/// For each future neighbor, the future neighbors in its past, itself included.
std::vector<uint32_t> pasts(int edges, const std::vector<FutureFace>& faces) {
    std::vector<uint32_t> past(edges);
    for (int i = 0; i < edges; ++i) past[i] = 1U << i;
    for (int round = 0; round < edges; ++round) {
        for (const FutureFace& face : faces) {
            if (face.is_causal) past[face.upper] |= past[face.lower];
        }
    }
    return past;
}

}  // namespace

std::vector<uint64_t> sweep_rule_table(int edges, const std::vector<FutureFace>& faces) {
    const uint32_t everywhere = (1U << edges) - 1;
    const std::vector<uint32_t> past = pasts(edges, faces);
    std::map<uint32_t, std::vector<uint64_t>> fillings;
    const auto filling = [&](uint32_t allowed, uint32_t violated) {
        if (!fillings.contains(allowed)) fillings[allowed] = smallest_fillings(edges, faces, allowed);
        return fillings[allowed][violated];
    };

    std::vector<uint64_t> table(size_t{1} << edges);
    for (uint32_t violated = 1; violated < table.size(); ++violated) {
        // The diamond is the past of the violated edges' supremum.
        uint32_t diamond = everywhere;
        for (uint32_t candidate : past) {
            if (!(violated & ~candidate)) diamond &= candidate;
        }
        uint64_t flips = filling(diamond, violated);
        if (flips == impossible) flips = filling(everywhere, violated);
        table[violated] = flips == impossible ? 0 : flips;
    }
    return table;
}

}  // namespace chromasweep
