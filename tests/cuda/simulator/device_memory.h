// The simulated GPU's global memory: allocations whose bounds are known exactly.
#pragma once

#include <sys/mman.h>

#include <algorithm>
#include <array>
#include <cstring>
#include <map>

#include "tests/cuda/simulator/ptx.h"

namespace simulator {

class DeviceMemory {
public:
    /// Null if there is no room. Huge allocations take real memory only where they are touched.
    void* allocate(size_t bytes, uint8_t noise) {
        void* memory =
            mmap(nullptr, bytes + gap, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE, -1, 0);
        if (memory == MAP_FAILED) return nullptr;
        if (bytes < size_t{1} << 28) std::memset(memory, noise, bytes);
        sizes_[reinterpret_cast<uint64_t>(memory)] = bytes;
        used_ += bytes;
        return memory;
    }

    bool release(void* memory) {
        const auto allocation = sizes_.extract(reinterpret_cast<uint64_t>(memory));
        if (!allocation) return false;
        munmap(memory, allocation.mapped() + gap);
        used_ -= allocation.mapped();
        recent_ = {};
        return true;
    }

    size_t used() const { return used_; }

    bool holds(uint64_t address, size_t bytes) {
        auto& [start, size] = recent_[address / gap % recent_.size()];
        if (address < start || address + bytes > start + size) {
            const auto after = sizes_.upper_bound(address);
            if (after == sizes_.begin()) return false;
            std::tie(start, size) = *std::prev(after);
        }
        return address + bytes <= start + size;
    }

private:
    /// Between allocations, so that an overrun does not land in the next one.
    static constexpr size_t gap = size_t{1} << 16;

    std::map<uint64_t, size_t> sizes_;
    std::array<std::pair<uint64_t, size_t>, 256> recent_{};
    size_t used_ = 0;
};

}  // namespace simulator
