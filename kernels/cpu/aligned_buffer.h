// Uninitialized memory for SIMD words, aligned to cache lines.
#pragma once

#include <sys/mman.h>

#include <cstdlib>
#include <memory>
#include <new>

namespace chromasweep {

class AlignedBytes {
public:
    explicit AlignedBytes(size_t bytes) {
        // A sweep jumps through the whole lattice at each level, which is too many small pages for the TLB.
        constexpr size_t huge_page = size_t{2} << 20;
        void* memory = nullptr;
        if (posix_memalign(&memory, bytes >= huge_page ? huge_page : 64, bytes + 1) != 0) throw std::bad_alloc();
        memory_.reset(memory);
#ifdef MADV_HUGEPAGE
        if (bytes >= huge_page) madvise(memory, bytes, MADV_HUGEPAGE);
#endif
    }

    void* get() const { return memory_.get(); }

private:
    struct Free {
        void operator()(void* memory) const { std::free(memory); }
    };
    std::unique_ptr<void, Free> memory_;
};

template <class T>
class AlignedBuffer {
public:
    explicit AlignedBuffer(size_t size) : bytes_(size * sizeof(T)) {}
    T* data() const { return static_cast<T*>(bytes_.get()); }

private:
    AlignedBytes bytes_;
};

}  // namespace chromasweep
