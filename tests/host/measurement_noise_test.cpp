#include "kernels/backends/cpu_backend.h"
#include "kernels/belief/belief_plan.h"
#include "kernels/plan/records.h"
#include "kernels/restriction/reference_restriction.h"
#include "tests/support/trial.h"

namespace chromasweep {
namespace {

constexpr std::array local_decoders{"sweep", R"({"decode_on": "restricted"})", "belief-sweep"};

std::vector<Counts> counts_of(const Trial& trial, uint64_t shots) {
    return trial.engine(*make_cpu_backend(trial.plan), shots)->run(trial.noise, 0, shots);
}

TEST(MeasurementNoise, OneCycleIsThePerfectMeasurement) {
    for (const char* decoder : local_decoders) {
        const std::vector<Counts> perfect = counts_of(Trial(code_on("bcc", 4), decoder, 0.21), 300);
        EXPECT_GT(perfect[0].errors, 0);
        EXPECT_TRUE(counts_of(Trial(code_on("bcc", 4), decoder, 0.21, 0.3, 1), 300) == perfect);
    }
}

TEST(MeasurementNoise, SamplingAndThenDecodingAgreesWithARun) {
    for (const Trial& trial :
         {Trial(code_on("bcc", 4), "sweep", 0.02, 0.02, 12), Trial(code_on("bcc", 4), "belief-sweep", 0.08, 0.08, 12),
          Trial(code_on("hexagonal", 6), "mwpm", 0.02, 0.02, 5)}) {
        std::vector<uint8_t> errors;
        const Outcome outcome = trial.decode(*make_cpu_backend(trial.plan), trial.syndromes(400, &errors));
        const Csr& logicals = trial.code->logicals;
        uint64_t failures = 0;
        for (size_t shot = 0; shot < 400; ++shot) {
            const Bits flipped =
                logicals.times(unpack_bits(errors, shot * record_bytes(logicals.columns) * 8, logicals.columns));
            const Bits predicted =
                unpack_bits(outcome.observables, shot * record_bytes(logicals.rows()) * 8, logicals.rows());
            failures += outcome.status[shot] != status_ok || flipped != predicted ? 1 : 0;
        }
        EXPECT_GT(failures, 0);
        EXPECT_EQ(failures, counts_of(trial, 400)[0].errors);
    }
}

TEST(MeasurementNoise, NoSingleMeasurementFaultDoesHarm) {
    constexpr uint32_t cycles = 9;  // A noisy cycle in each direction.
    std::vector<Trial> trials{
        Trial(code_on("bcc", 4), R"({"name": "belief-sweep", "iterations": 8})", 0.03, 0.03, cycles),
        Trial(code_on("square-octagon", 4), "mwpm", 0.03, 0.03, cycles),
        Trial(code_on("square-octagon", 4), "union-find", 0.03, 0.03, cycles)};
    for (const std::string& options : sweep_options()) {
        trials.emplace_back(code_on("bcc", 4), options, 0.01, 0.01, cycles);
    }
    for (const Trial& trial : trials) {
        const size_t stride = record_bytes(size_t{cycles} * trial.code->checks.rows());
        const size_t faults = size_t{cycles - 1} * trial.code->checks.rows();
        std::vector<uint8_t> records(faults * stride);
        for (size_t fault = 0; fault < faults; ++fault) flip_bit(records, fault * stride * 8 + fault);
        const Outcome outcome = trial.decode(*make_cpu_backend(trial.plan), records);
        EXPECT_TRUE(is_zero(outcome.status));
        EXPECT_TRUE(is_zero(outcome.observables));
    }
}

/// How many edges each vertex is from vertex 0.
std::vector<int> distances(const CellComplex& complex) {
    const Csr edges_at = complex.boundary[1].transposed();
    std::vector<int> distance(complex.cells(0), -1);
    std::vector<uint32_t> reached{0};
    distance[0] = 0;
    for (size_t next = 0; next < reached.size(); ++next) {
        for (uint32_t edge : edges_at[reached[next]]) {
            const uint32_t neighbor = complex.across(edge, reached[next]);
            if (distance[neighbor] >= 0) continue;
            distance[neighbor] = distance[reached[next]] + 1;
            reached.push_back(neighbor);
        }
    }
    return distance;
}

/// The greatest distance from vertex 0 at which two chains differ, or -1. A cell is as far as its nearest vertex.
int reach_of_change(const Bits& a, const Bits& b, const Colex& colex, int k, const std::vector<int>& distance) {
    int reach = -1;
    for (uint32_t cell = 0; cell < a.size(); ++cell) {
        if (a[cell] == b[cell]) continue;
        int nearest = INT32_MAX;
        for (ColorSet color = 1; color < 16; color *= 2) {
            if (colex.colors(k, cell) & color) nearest = std::min(nearest, distance[colex.face(k, cell, color)]);
        }
        reach = std::max(reach, nearest);
    }
    return reach;
}

/// Random syndromes, and the same with the checks at vertex 0 drawn again.
std::pair<Bits, Bits> nearly_equal_syndromes(const CssCode& code, double density, std::mt19937_64& random) {
    const Bits measured = random_bits(code.checks.rows(), density, random);
    Bits changed = measured;
    const Csr edges_at = code.complex->boundary[1].transposed();
    for (uint32_t edge : edges_at[0]) changed[edge] = random() % 2;
    return {measured, changed};
}

TEST(LightCone, TheSweepSpreadsAChangeByOneEdgeInAStep) {
    const Trial trial(code_on("bcc", 12), R"({"rule": "greedy"})", 0);
    const EngineOptions options = trial.options();
    const std::vector<int> distance = distances(*trial.code->complex);
    const auto by_face = [&](const Bits& frame) {
        Bits faces(frame.size());
        for (uint32_t face = 0; face < faces.size(); ++face) {
            faces[face] = frame[trial.restriction_plan().restrictions.toric_qubit(face)];
        }
        return faces;
    };
    std::mt19937_64 random(1);
    int furthest = 0;
    for (int shot = 0; shot < 10; ++shot) {
        const auto [measured, changed] = nearly_equal_syndromes(*trial.code, 0.3, random);
        const auto first = trial.plan->reference(options)(), second = trial.plan->reference(options)();
        auto& a = dynamic_cast<ReferenceRestriction&>(*first);
        auto& b = dynamic_cast<ReferenceRestriction&>(*second);
        for (int cycle = 1; cycle <= 5; ++cycle) {
            a.noisy_cycle({cycle - 1U, measured});
            b.noisy_cycle({cycle - 1U, cycle == 1 ? changed : measured});
            for (size_t copy = 0; copy < 3; ++copy) {
                const int reach = reach_of_change(by_face(a.frames[copy]), by_face(b.frames[copy]),
                                                  *trial.code->lattice.colex, 2, distance);
                EXPECT_LE(reach, cycle);
                furthest = std::max(furthest, reach);
            }
        }
    }
    EXPECT_GE(furthest, 2);
}

TEST(LightCone, BeliefsSpreadAChangeByOneEdgeInALayer) {
    const Trial trial(code_on("bcc", 16), R"({"name": "belief-sweep", "iterations": 1})", 0.1);
    const EngineOptions options = trial.options();
    const std::vector<int> distance = distances(*trial.code->complex);
    ASSERT_GT(std::ranges::max(distance), 8);
    const auto believed = [&](const Bits& syndrome) {
        const auto decoder = trial.plan->reference(options)();
        auto& belief = dynamic_cast<ReferencePredecoder&>(*decoder);
        belief.take({0, syndrome}, true);
        return belief.correction();
    };
    std::mt19937_64 random(1);
    int furthest = -1;
    for (int shot = 0; shot < 10; ++shot) {
        const auto [measured, changed] = nearly_equal_syndromes(*trial.code, 0.5, random);
        const Bits a = believed(measured);
        const Bits b = believed(changed);
        furthest = std::max(furthest, reach_of_change(a, b, *trial.code->lattice.colex, 3, distance));
    }
    EXPECT_GE(furthest, 0);
    EXPECT_LT(furthest, static_cast<int>(trial.plan->find<BeliefPlan>()->layers.rows()));
}

TEST(LightCone, TheChecksOfALayerShareNoQubit) {
    for (const auto& code : {code_on("bcc", 4), code_on("kuhn-4d", 5), code_on("cubic", 5, {Family::toric})}) {
        const Trial trial(code, "belief-sweep", 0.1);
        const Csr& layers = trial.plan->find<BeliefPlan>()->layers;
        EXPECT_EQ(layers.entries.size(), code->checks.rows());
        for (uint32_t layer = 0; layer < layers.rows(); ++layer) {
            Bits taken(code->qubits());
            for (uint32_t check : layers[layer]) {
                for (uint32_t qubit : code->checks[check]) ASSERT_EQ(taken[qubit]++, 0);
            }
        }
    }
}

}  // namespace
}  // namespace chromasweep
