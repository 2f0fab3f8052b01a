// Joins columns that share a row, and adds up a gain over each cluster.
//
// Two solutions for one syndrome differ by such clusters, each of which has no syndrome. So each can be taken from
// whichever solution is better there.
#pragma once

#include <utility>

#include "lattices/base/csr.h"

namespace chromasweep {

class Clusters {
public:
    explicit Clusters(size_t rows) : member_at_(rows, no_index) {}

    void clear() {
        for (uint32_t row : violated_) member_at_[row] = no_index;
        violated_.clear();
        members_.clear();
    }

    /// Members are numbered from zero as they come.
    void add_member(double gain) { members_.push_back({static_cast<uint32_t>(members_.size()), gain}); }

    /// The newest member has this row.
    void add_row(uint32_t row) {
        const auto newest = static_cast<uint32_t>(members_.size() - 1);
        const uint32_t other = std::exchange(member_at_[row], newest);
        if (other == no_index) return violated_.push_back(row);
        const uint32_t joined = root(other);
        if (joined == newest) return;
        members_[newest].gain += members_[joined].gain;
        members_[joined].parent = newest;
    }

    /// The last member of its cluster.
    uint32_t root(uint32_t member) {
        while (members_[member].parent != member)
            member = members_[member].parent = members_[members_[member].parent].parent;
        return member;
    }

    /// That of its whole cluster.
    double gain(uint32_t member) { return members_[root(member)].gain; }

private:
    struct Member {
        uint32_t parent;
        double gain;
    };

    std::vector<Member> members_;
    /// For each row the last member that has it, and the rows that have one.
    std::vector<uint32_t> member_at_, violated_;
};

}  // namespace chromasweep
