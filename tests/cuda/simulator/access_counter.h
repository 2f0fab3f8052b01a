// Counts the memory accesses of one block as a GPU would issue them: a warp at a time.
//
// Threads run one by one here, so the n-th time that each lane reaches an instruction since the last barrier is taken
// to be one access of its warp.
#pragma once

#include <algorithm>
#include <array>
#include <span>
#include <unordered_map>
#include <vector>

#include "tests/cuda/simulator/simulator.h"

namespace simulator {

class AccessCounter {
public:
    void note(uint32_t thread, size_t instruction, bool is_shared, uint64_t address, size_t bytes) {
        Place& place = places_[(instruction * 32 + thread / 32) * 2 + (is_shared ? 1 : 0)];
        const uint32_t turn = place.turns[thread % 32]++;
        if (turn == place.accesses.size()) place.accesses.emplace_back().reserve(32);
        place.accesses[turn].push_back(address);
        place.bytes = bytes;
    }

    void flush(KernelCounts& counts) {
        for (auto& [key, place] : places_) {
            for (std::vector<uint64_t>& addresses : place.accesses) {
                std::ranges::sort(addresses);
                if (key % 2 == 0) {
                    counts.bytes += distinct(addresses, 1) * place.bytes;
                    counts.sectors += distinct(addresses, 32);
                    continue;
                }
                std::array<uint64_t, 32> words_in_bank{};
                const size_t words = distinct(addresses, 4);
                for (uint64_t address : std::span(addresses).first(words)) ++words_in_bank[address / 4 % 32];
                ++counts.shared_accesses;
                // A wide access takes several passes in any case.
                counts.bank_conflicts +=
                    std::ranges::max(words_in_bank) - std::min(std::ranges::max(words_in_bank), (place.bytes + 3) / 4);
            }
        }
        places_.clear();
    }

private:
    struct Place {
        std::array<uint32_t, 32> turns{};
        std::vector<std::vector<uint64_t>> accesses;
        uint64_t bytes = 0;
    };

    /// Keeps one address in each unit, and returns how many that leaves.
    static size_t distinct(std::vector<uint64_t>& sorted, uint64_t unit) {
        sorted.erase(
            std::unique(sorted.begin(), sorted.end(), [&](uint64_t a, uint64_t b) { return a / unit == b / unit; }),
            sorted.end());
        return sorted.size();
    }

    std::unordered_map<size_t, Place> places_;
};

}  // namespace simulator
