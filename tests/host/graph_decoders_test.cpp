#include "host/graphs/matching.h"
#include "host/graphs/space_time.h"
#include "host/graphs/union_find.h"
#include "tests/support/trial.h"

namespace chromasweep {
namespace {

/// Perhaps not connected, and with parallel edges. The first `to_boundary` edges have one end.
struct RandomGraph {
    RandomGraph(uint32_t nodes, uint32_t edges, uint32_t heaviest, std::mt19937_64& random, uint32_t to_boundary = 0)
        : ends(nodes) {
        for (uint32_t edge = 0; edge < edges; ++edge) {
            const auto from = static_cast<uint32_t>(random() % nodes);
            const auto to = static_cast<uint32_t>((from + 1 + random() % (nodes - 1)) % nodes);
            ends.add_row(edge < to_boundary ? Indices{from} : Indices{from, to});
            weights.push_back(1 + random() % heaviest);
        }
        checks = ends.transposed();
    }

    SparseMatrix matrix() const { return {checks.columns, checks.offsets, checks.entries}; }

    uint32_t boundary_of(uint32_t edge) const { return 1U << ends[edge].front() | 1U << ends[edge].back(); }

    /// For each set of defects, the least weight of edges with that boundary, by dynamic programming.
    std::vector<uint32_t> least_weights() const {
        std::vector<uint32_t> least(size_t{1} << ends.columns, unmatchable);
        least[0] = 0;
        for (uint32_t edge = 0; edge < ends.rows(); ++edge) {
            const std::vector<uint32_t> without = least;
            for (uint32_t set = 0; set < least.size(); ++set) {
                least[set] = std::min(least[set], without[set ^ boundary_of(edge)] + weights[edge]);
            }
        }
        return least;
    }

    static constexpr uint32_t unmatchable = 1U << 30;
    Csr ends;
    Csr checks;
    std::vector<uint32_t> weights;
};

TEST(GraphDecoders, MatchingIsExactAndUnionFindIsValidOnEverySyndromeOfSmallGraphs) {
    std::mt19937_64 random(1);
    for (uint32_t round = 0; round < 60; ++round) {
        const RandomGraph graph(12, 12 + round % 20, std::array{1, 3, 1000}[round % 3], random);
        std::vector<double> probabilities;
        probabilities.reserve(graph.weights.size());
        for (uint32_t weight : graph.weights) probabilities.push_back(0.4 / weight);
        Matching matching(DecodingGraph(graph.matrix(), graph.weights));
        UnionFind union_find({graph.matrix(), probabilities});
        const std::vector<uint32_t> least = graph.least_weights();
        for (uint32_t set = 0; set < least.size(); ++set) {
            Indices defects;
            for (uint32_t rest = set; rest != 0; rest &= rest - 1) defects.push_back(std::countr_zero(rest));
            for (GraphDecoder* decoder : std::array<GraphDecoder*, 2>{&matching, &union_find}) {
                const std::optional<Indices> edges = decoder->decode(defects);
                ASSERT_EQ(edges.has_value(), least[set] != RandomGraph::unmatchable);
                if (!edges) continue;
                uint32_t boundary = 0;
                uint32_t weight = 0;
                for (uint32_t edge : *edges) {
                    boundary ^= graph.boundary_of(edge);
                    weight += graph.weights[edge];
                }
                ASSERT_EQ(boundary, set);
                ASSERT_TRUE(decoder != &matching || weight == least[set]) << weight << " against " << least[set];
            }
        }
    }
}

TEST(GraphDecoders, MatchingIsExactWithABoundaryAndAfterItsWeightsChange) {
    std::mt19937_64 random(2);
    for (uint32_t round = 0; round < 60; ++round) {
        RandomGraph graph(11, 12 + round % 20, 5, random, 1 + round % 5);
        Matching matching(DecodingGraph(graph.matrix(), graph.weights));
        for (uint32_t heaviest : {1, 3, 1000}) {
            for (uint32_t& weight : graph.weights) weight = 1 + random() % heaviest;
            matching.graph().set_weights([&](uint32_t edge) { return graph.weights[edge]; });
            const std::vector<uint32_t> least = graph.least_weights();
            for (uint32_t set = 0; set < least.size(); ++set) {
                Indices defects;
                for (uint32_t rest = set; rest != 0; rest &= rest - 1) defects.push_back(std::countr_zero(rest));
                const std::optional<Indices> edges = matching.decode(defects);
                uint32_t boundary = edges ? 0 : set;
                uint32_t weight = edges ? 0 : RandomGraph::unmatchable;
                for (uint32_t edge : edges.value_or(Indices{})) {
                    boundary ^= graph.boundary_of(edge);
                    weight += graph.weights[edge];
                }
                ASSERT_EQ(std::pair(boundary, weight), std::pair(set, least[set]));
            }
        }
    }
}

TEST(GraphDecoders, WeighEdgesByTheirEffectiveNoise) {
    const Trial trial(code_on("bcc", 4, {Family::color, 1}), "mwpm", 0);
    const ToricProblem problem = toric_problem(trial.restriction_plan(), 0, 3, 0.01, 0.1);
    const Restriction& cubic = trial.restriction_plan().restrictions.parts[0];
    ASSERT_EQ(problem.checks.columns, 3 * cubic.qubits + 2 * cubic.checks);
    const std::vector<uint32_t> weights = integer_weights(problem.error_probabilities, 1000);
    const double f = effective_noise(0.01, 4);
    EXPECT_EQ(weights.front(), 1000);
    EXPECT_NEAR(weights.back(), 1000 * std::log(0.9 / 0.1) / std::log((1 - f) / f), 0.5);
    EXPECT_EQ(toric_problem(trial.restriction_plan(), 0, 3, 0.01, 0).checks.columns, 3 * cubic.qubits);
}

}  // namespace
}  // namespace chromasweep
