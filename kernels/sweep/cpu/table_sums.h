// Applies a table that has no compiled rule to a whole SIMD word at once.
//
// A face is flipped in a sum of terms. A term is one pattern of the edges from the third on, times one of the 16
// functions of the first two.
#pragma once

#include "kernels/sweep/cpu/scaled_column.h"
#include "kernels/sweep/sweep.h"

namespace chromasweep::CHROMASWEEP_TARGET {

class TableSums {
public:
    /// The sums leave out `done`, unless that is empty: a table whose flips the caller makes itself.
    TableSums(const SweepTables& tables, std::span<const uint64_t> done) : first_sums_(tables.flips.size() + 1) {
        size_t start = 0;
        for (RuleTable table : tables.kinds) {
            for (size_t violated = 0; violated < done.size(); ++violated) table.flips[violated] ^= done[violated];
            for (size_t face = 0; table.edges.size() <= most_edges && face < table.faces.size(); ++face)
                add_sum(table, face);
            first_sums_[start += table.flips.size()] = static_cast<uint32_t>(sums_.size());
        }
    }

    /// Larger tables are looked up shot by shot.
    static constexpr int most_edges = 9;

    /// `table` is where the vertex's table starts, and `target` is as for a compiled rule.
    template <class Target>
    SITE_FUNCTION void flip(uint32_t table, int edges, const SimdWord* violated, const Target& target) const {
        const std::span sums(sums_.data() + first_sums_[table], sums_.data() + first_sums_[table + (1U << edges)]);
        if (sums.empty()) return;
        SimdWord words[functions + (1 << (most_edges - 2))];
        write_functions(violated[0], violated[1], words);
        write_patterns(violated + 2, edges - 2, words + functions);
        const ScaledColumn word(words, 0);
        const Term* term = &terms_[sums[0].first_term];
        for (const Sum sum : sums) {
            SimdWord shots{};
            for (const Term* end = term + sum.terms; term != end; ++term)
                shots |= word[term->pattern] & word[term->function];
            target.flip_face(sum.face, shots);
            target.flip_edge(sum.lower, shots);
            target.flip_edge(sum.upper, shots);
        }
    }

private:
    static constexpr int functions = 16;

    /// Places among the words, in the units of ScaledColumn.
    struct Term {
        uint16_t pattern;
        uint16_t function;
    };
    struct Sum {
        uint32_t first_term;
        uint8_t terms;
        uint8_t face;
        uint8_t lower;
        uint8_t upper;
    };

    void add_sum(const RuleTable& table, size_t face) {
        const auto place = [](size_t word) { return static_cast<uint16_t>(word * ScaledColumn::scale); };
        const auto byte = [](auto value) { return static_cast<uint8_t>(value); };
        const auto first = static_cast<uint32_t>(terms_.size());
        for (size_t pattern = 0; pattern < table.flips.size() / 4; ++pattern) {
            size_t function = 0;
            for (size_t row = 0; row < 4; ++row) function |= (table.flips[4 * pattern + row] >> face & 1) << row;
            if (function != 0) terms_.push_back({place(functions + pattern), place(function)});
        }
        if (terms_.size() == first) return;
        sums_.push_back({first, byte(terms_.size() - first), byte(face), byte(table.faces[face].lower),
                         byte(table.faces[face].upper)});
    }

    SITE_FUNCTION static void write_functions(SimdWord a, SimdWord b, SimdWord* words) {
        const SimdWord rows[] = {~(a | b), a & ~b, b & ~a, a & b};
        UNROLLED
        for (int function = 1; function < functions; ++function) {
            SimdWord shots{};
            UNROLLED
            for (int row = 0; row < 4; ++row) {
                if (function >> row & 1) shots |= rows[row];
            }
            words[function] = shots;
        }
    }

    /// Two edges at a time, which takes fewer stores than one.
    SITE_FUNCTION static void write_patterns(const SimdWord* violated, int edges, SimdWord* patterns) {
        patterns[0] = edges % 2 != 0 ? ~violated[0] : ~SimdWord{};
        if (edges % 2 != 0) patterns[1] = violated[0];
        UNROLLED_BY(4)
        for (int edge = edges % 2; edge < edges; edge += 2) {
            const SimdWord a = violated[edge];
            const SimdWord b = violated[edge + 1];
            const int known = 1 << edge;
            UNROLLED_BY(8)
            for (int i = 0; i < known; ++i) {
                const SimdWord with = patterns[i] & a;
                const SimdWord without = patterns[i] & ~a;
                patterns[i] = without & ~b;
                patterns[known + i] = with & ~b;
                patterns[2 * known + i] = without & b;
                patterns[3 * known + i] = with & b;
            }
        }
    }

    /// By where a table starts.
    std::vector<uint32_t> first_sums_;
    std::vector<Sum> sums_;
    std::vector<Term> terms_;
};

}  // namespace chromasweep::CHROMASWEEP_TARGET
