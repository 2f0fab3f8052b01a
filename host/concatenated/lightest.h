// The lightest solution so far, pieced together from all that are offered.
//
// Two solutions differ by clusters of columns, each of which lights nothing. So each cluster can be taken from
// whichever is lighter there, and on a large problem the result is lighter than both.
#pragma once

#include "host/concatenated/stages.h"

namespace chromasweep {

class Lightest {
public:
    explicit Lightest(const Stages& stages);

    /// Starts from an earlier solution, if there is one. `weights` has one for each column.
    void begin(std::optional<Indices> solution, std::span<const int32_t> weights);
    /// Takes sorted columns, and first fuses those that are pieces of a lighter one.
    void offer(Indices& columns);
    std::optional<Indices> take() { return std::move(solution_); }

private:
    void fuse(Indices& columns);
    uint32_t root(uint32_t member);

    const Stages& stages_;
    std::optional<Indices> solution_;
    std::span<const int32_t> weights_;
    // Between calls, these two are all zero and all no_index.
    Bits is_chosen_;
    Indices member_at_;  // For each row, a member of the difference that lights it.
    Indices difference_, parents_;
    std::vector<int64_t> gains_;
};

}  // namespace chromasweep
