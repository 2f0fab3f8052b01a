// Whether to try a short cut that costs time when it fails. No result depends on the answer.
#pragma once

#include <algorithm>

namespace chromasweep {

/// It is tried each time while a quarter of the tries succeed, and otherwise only now and then.
class ShortCut {
public:
    bool is_worth_trying() { return credit_ > 0 || ++skipped_ % 32 == 0; }
    void record(bool has_succeeded) { credit_ = std::clamp(credit_ + (has_succeeded ? 3 : -1), 0, 64); }

private:
    int credit_ = 16;
    unsigned skipped_ = 0;
};

}  // namespace chromasweep
