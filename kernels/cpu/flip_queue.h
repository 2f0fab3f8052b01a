// Vertices that have read their edges in a sweep step and wait to flip their faces. Part of target.h.
#pragma once

#include "kernels/cpu/simd.h"

namespace chromasweep::CHROMASWEEP_TARGET {

/// A ring of slots. Each is a Head, and then the vertex's lit future edges.
class FlipQueue {
public:
    struct Head {
        uint32_t vertex;
        uint32_t row;
        uint32_t edge_base;
        uint32_t face_base;
    };

    FlipQueue(size_t most_vertices, size_t most_edges)
        : width_(most_edges + 1),
          words_((most_vertices + 1) * width_),
          end_(words_.data() + (most_vertices + 1) * width_) {
        front = back = words_.data();
    }

    SITE_FUNCTION static Head head(const SimdWord* slot) {
        Head head;
        std::memcpy(&head, slot, sizeof(head));
        return head;
    }
    SITE_FUNCTION static void set_head(SimdWord* slot, const Head& head) { std::memcpy(slot, &head, sizeof(head)); }
    SITE_FUNCTION static SimdWord* lit(SimdWord* slot) { return slot + 1; }
    SITE_FUNCTION SimdWord* after(SimdWord* slot) const {
        return slot + width_ == end_ ? words_.data() : slot + width_;
    }

    SimdWord* front;
    SimdWord* back;

private:
    size_t width_;
    AlignedBuffer<SimdWord> words_;
    SimdWord* end_;
};

}  // namespace chromasweep::CHROMASWEEP_TARGET
