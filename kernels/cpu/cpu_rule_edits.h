// Adds to a step what a user's rule flips beyond the built-in one, for a whole SIMD word at once. Part of target.h.
//
// A face is flipped in a sum of terms. A term is one pattern of the edges from the third on, times one of the 16
// functions of the first two.
#pragma once

#include "kernels/cpu/cpu_sweep_step.h"

namespace chromasweep::CHROMASWEEP_TARGET {

class CpuRuleEdits {
public:
    explicit CpuRuleEdits(const Plan& plan)
        : before_(plan.edits.empty() ? 0 : plan.restrictions.checks()), sums_of_(plan.edits.size()) {
        size_t start = 0;
        for (const RuleTable& table : plan.sweep.kinds) {
            if (plan.edits.empty()) return;
            if (table.edges.size() <= most_edges) add_sums(table, &plan.edits[start], sums_of_[start]);
            start += table.flips.size();
        }
    }

    /// Must come before the built-in step.
    void remember(Field<SimdWord> syndrome) { std::copy_n(syndrome.data, syndrome.sites, before_.data()); }

    /// Returns the shots in which anything was flipped.
    SimdWord apply(const StepState& step, std::span<const SweepTurn> turns) {
        SimdWord moved{};
        for (const SweepTurn& turn : turns) {
            const SweepSite& site = turn.site;
            const TableRule rule{step.sweep.stencils[site.shape], nullptr};
            const std::vector<Sum>& sums = sums_of_[rule.table];
            if (sums.empty() && rule.future_edges <= most_edges) continue;
            const Target target{
                {rule, step.sweep.offsets + rule.row}, {step.syndrome, site.edge_base}, {step.frame, site.face_base}};
            SimdWord lit[TableRule::most_edges];
            const SimdWord acting =
                read_edges<true>(target.row, ScaledColumn(before_.data(), site.edge_base), step.trailing, lit);
            if (!any(acting)) continue;
            const SimdWord flipped =
                sums.empty() ? flip_edits(step.sweep.edits, lit, target) : flip_sums(sums, acting, lit, target);
            moved |= flipped;
            if (!step.woken || !any(flipped)) continue;
            // Unlike the built-in rule, this may leave the vertex's own edges lit.
            step.wake(turn.vertex);
            step.wake_neighbors(turn.vertex, target.row.neighbors(), rule.neighbors);
        }
        return moved;
    }

private:
    using Target = FlipTarget<TableRule, SimdWord, ScaledColumn>;
    /// Larger tables are looked up shot by shot.
    static constexpr size_t most_edges = 9;

    /// Places in words_, in units of 8 bytes, which an address can scale.
    struct Term {
        uint16_t pattern;
        uint16_t function;
    };
    struct Sum {
        int face;
        RuleTable::Face edges;
        std::vector<Term> terms;
    };

    static void add_sums(const RuleTable& table, const RuleEdit* edits, std::vector<Sum>& sums) {
        const auto place = [](size_t word) { return static_cast<uint16_t>(word * sizeof(SimdWord) / 8); };
        for (int face = 0; face < std::ssize(table.faces); ++face) {
            Sum sum{face, table.faces[face], {}};
            for (size_t pattern = 0; pattern < table.flips.size() / 4; ++pattern) {
                size_t function = 0;
                for (size_t low = 0; low < 4; ++low) function |= (edits[4 * pattern + low].faces >> face & 1) << low;
                if (function != 0) sum.terms.push_back({place(16 + pattern), place(function)});
            }
            if (!sum.terms.empty()) sums.push_back(std::move(sum));
        }
    }

    SITE_FUNCTION SimdWord flip_sums(const std::vector<Sum>& sums, SimdWord acting, const SimdWord* lit,
                                     const Target& target) {
        const SimdWord lows[] = {~(lit[0] | lit[1]), lit[0] & ~lit[1], lit[1] & ~lit[0], lit[0] & lit[1]};
        UNROLLED
        for (uint32_t function = 1; function < 16; ++function) {
            SimdWord shots{};
            UNROLLED
            for (int low = 0; low < 4; ++low) {
                if (function >> low & 1) shots |= lows[low];
            }
            words_[function] = shots;
        }
        SimdWord* patterns = words_ + 16;
        patterns[0] = acting;
        for (int edge = 2, known = 1; edge < target.row.counts.future_edges; ++edge, known *= 2) {
            const SimdWord is_lit = lit[edge];
            for (int i = 0; i < known; ++i) {
                patterns[known + i] = patterns[i] & is_lit;
                patterns[i] &= ~is_lit;
            }
        }
        const auto word = [&](size_t place) INLINED {
            return *reinterpret_cast<const SimdWord*>(reinterpret_cast<const char*>(words_) + 8 * place);
        };
        SimdWord flipped{};
        for (const Sum& sum : sums) {
            SimdWord shots{};
            UNROLLED_BY(4)
            for (const Term& term : sum.terms) shots |= word(term.pattern) & word(term.function);
            flipped |= shots;
            target.flip_face(sum.face, shots);
            target.flip_edge(sum.edges.lower, shots);
            target.flip_edge(sum.edges.upper, shots);
        }
        return flipped;
    }

    /// The functions, and then the patterns.
    SimdWord words_[16 + (1 << (most_edges - 2))] = {};
    AlignedBuffer<SimdWord> before_;
    /// By where a table starts.
    std::vector<std::vector<Sum>> sums_of_;
};

}  // namespace chromasweep::CHROMASWEEP_TARGET
