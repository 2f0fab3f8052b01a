// A priority queue for events that are never in the past: a radix heap.
#pragma once

#include <algorithm>
#include <array>
#include <bit>
#include <cstdint>
#include <vector>

namespace chromasweep {

class EventQueue {
public:
    struct Event {
        int64_t time;
        uint32_t subject;
        bool is_region;
    };

    int64_t now() const { return now_; }
    bool empty() const { return size_ == 0; }

    void push(const Event& event) {
        bucket_of(event).push_back(event);
        ++size_;
    }

    /// Events of one time come in the order in which they were pushed.
    Event pop() {
        if (next_ == buckets_[0].size()) {
            buckets_[0].clear();
            next_ = 0;
            std::vector<Event>& soonest = *std::ranges::find_if(buckets_, [](const auto& b) { return !b.empty(); });
            now_ = std::ranges::min(soonest, {}, &Event::time).time;
            for (const Event& event : soonest) bucket_of(event).push_back(event);
            soonest.clear();
        }
        --size_;
        return buckets_[0][next_++];
    }

    void reset() {
        // A small shot leaves few events, in the first buckets.
        for (size_t bucket = 0, left = size_ + next_; left > 0; ++bucket) {
            left -= buckets_[bucket].size();
            buckets_[bucket].clear();
        }
        now_ = 0;
        size_ = next_ = 0;
    }

private:
    /// By the highest bit in which the event's time differs from now.
    std::vector<Event>& bucket_of(const Event& event) {
        return buckets_[std::bit_width(static_cast<uint64_t>(event.time ^ now_))];
    }

    std::array<std::vector<Event>, 64> buckets_;
    int64_t now_ = 0;
    size_t size_ = 0;
    size_t next_ = 0;
};

}  // namespace chromasweep
