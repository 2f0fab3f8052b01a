#include "host/concatenated/concatenated.h"

#include <map>

#include "chromasweep/decoder.h"
#include "kernels/backends/cpu_backend.h"
#include "kernels/plan/records.h"
#include "lattices/complexes/bounded_lattices.h"
#include "tests/support/trial.h"

namespace chromasweep {

namespace wide {
extern const SoftBeliefKernels soft_belief;
}

namespace {

constexpr CodeKind points{Family::color, 1};

TEST(Concatenated, CorrectsUpToHalfTheDistanceOnTheTriangularCode) {
    for (const char* decoder : {"concatenated", "belief-concatenated", R"({"relift": false})"}) {
        for (int d : {3, 5, 7}) Trial(code_on("triangular", d), decoder, 0.05).expect_corrected_up_to((d - 1) / 2);
    }
}

TEST(Concatenated, EveryCorrectionHasItsSyndrome) {
    const auto in_4d = std::make_shared<const CssCode>(make_code(simplex_lattice(4, 5), points));
    for (const auto& code :
         {code_on("triangular", 9), code_on("triangular-488", 9), code_on("hexagonal", 6), code_on("square-octagon", 4),
          code_on("tetrahedral", 7, points), code_on("bcc", 4, points), in_4d}) {
        for (const char* decoder : {"concatenated", "belief-concatenated"}) {
            for (const auto& [q, cycles] : {std::pair{0.0, 1U}, std::pair{0.0, 2U}, std::pair{0.05, 3U}}) {
                const Trial trial(code, decoder, 0.05, q, cycles);
                const std::vector<uint8_t> records = trial.syndromes(9);
                const Outcome outcome = trial.decode(*make_cpu_backend(trial.plan), records);
                const size_t checks = code->checks.rows();
                for (size_t shot = 0; shot < 9; ++shot) {
                    const Bits correction =
                        unpack_bits(outcome.corrections, shot * record_bytes(code->qubits()) * 8, code->qubits());
                    const size_t last_round = shot * record_bytes(cycles * checks) * 8 + (cycles - 1) * checks;
                    ASSERT_EQ(code->checks.times(correction), unpack_bits(records, last_round, checks));
                }
            }
        }
    }
}

TEST(Concatenated, ReliftNeverRaisesTheWeightAndSometimesLowersIt) {
    for (const auto& [options, p] :
         {std::pair{CodeOptions{"triangular", 15}, 0.1}, std::pair{CodeOptions{"tetrahedral", 9, 1}, 0.03}}) {
        const Code code(options);
        const std::vector<uint8_t> records =
            Trial(code_on(options.lattice, options.size, points), "", p).syndromes(300);
        const std::vector<double> without = Decoder(code, {R"({"relift": false})", p}).decode_batch(records).weights;
        const std::vector<double> with = Decoder(code, {"concatenated", p}).decode_batch(records).weights;
        EXPECT_THAT(with, ::testing::Pointwise(::testing::Le(), without));
        EXPECT_NE(with, without);
    }
}

TEST(Concatenated, ProvesASolutionMinimalOnlyIfAllOthersAreHeavier) {
    std::mt19937_64 random(1);
    for (const auto& code : {code_on("triangular-488", 5), code_on("tetrahedral", 3, points)}) {
        for (const double spread : {0.0, 0.1}) {
            ColoredProblem problem{{code->checks.transposed(), {}}, {}, code->lattice.dimension + 1};
            for (uint32_t qubit = 0; qubit < code->qubits(); ++qubit)
                problem.columns.probabilities.push_back(0.01 + spread * static_cast<double>(random() % 3));
            for (uint8_t colors : code->check_colors) problem.colors.push_back(std::countr_zero(colors));
            const MatchingGraphs graphs(problem);
            std::map<Indices, std::multimap<int64_t, Indices>> by_syndrome;
            for (uint32_t error = 0; error < 1U << code->qubits(); ++error) {
                Indices columns, syndrome;
                int64_t weight = 0;
                for (uint32_t column = 0; column < code->qubits(); ++column) {
                    if ((error >> column & 1) == 0) continue;
                    columns.push_back(column);
                    weight += graphs.weights[column];
                    std::ranges::copy(problem.columns.syndromes[column], std::back_inserter(syndrome));
                }
                cancel_pairs(syndrome);
                by_syndrome[syndrome].emplace(weight, columns);
            }
            Minimality minimality(graphs);
            // Under uneven rates, many single errors are heavier than a pair with their syndrome, and have no proof.
            size_t proofs = 0, lightest_single_errors = 0;
            for (const auto& [syndrome, solutions] : by_syndrome) {
                const auto& [least, lightest] = *solutions.begin();
                lightest_single_errors += lightest.size() == 1 && solutions.count(least) == 1 ? 1 : 0;
                for (const auto& [weight, columns] : solutions) {
                    if (!minimality.proves(columns, syndrome)) continue;
                    ++proofs;
                    ASSERT_TRUE(weight == least && solutions.count(weight) == 1);
                }
            }
            EXPECT_GT(proofs, lightest_single_errors / 2);
        }
    }
}

TEST(Concatenated, DoesNotDependOnThreadsOrTheBackend) {
    const Code code({"triangular", 7});
    const std::vector<uint8_t> records = Trial(code_on("triangular", 7), "", 0.04, 0.04, 2).syndromes(600);
    for (const char* decoder : {"concatenated", "belief-concatenated"}) {
        const auto decode = [&](const Resources& resources) {
            const Corrections result = Decoder(code, {decoder, 0.04, {}, {}, resources}).decode_batch(records, 2);
            return std::pair(result.qubits, result.weights);
        };
        for (int threads : {1, 3}) EXPECT_TRUE(decode({"cpu", threads}) == decode({"reference"}));
    }
}

TEST(Concatenated, DoesNotDependOnTheWidthOfSimd) {
    const auto code = code_on("triangular", 11);
    ColoredProblem problem{{code->checks.transposed(), {}}, {}, 3};
    for (uint32_t qubit = 0; qubit < code->qubits(); ++qubit)
        problem.columns.probabilities.push_back(0.3 / (1 + qubit % 7));
    for (uint8_t colors : code->check_colors) problem.colors.push_back(std::countr_zero(colors));
    const auto graphs = std::make_shared<MatchingGraphs>(problem);
    std::mt19937_64 random(1);
    std::vector<Indices> syndromes(101);
    for (Indices& syndrome : syndromes) {
        for (uint32_t row = 0; row < code->checks.rows(); ++row) {
            if (random() % 3 == 0) syndrome.push_back(row);
        }
    }
    const auto decode = [&](const SoftBeliefKernels& kernels) {
        std::vector<std::optional<Indices>> corrections(syndromes.size());
        Concatenated(graphs, {true, 3, 9}, kernels).decode_batch(syndromes, corrections);
        return corrections;
    };
    for (const CpuTarget& target : cpu_targets())
        EXPECT_TRUE(decode(*target.soft_belief) == decode(wide::soft_belief)) << target.name;
}

TEST(Concatenated, BeatsTheLocalLiftAndBeliefBeatsIt) {
    const auto failures = [](const char* decoder) {
        return Trial(code_on("hexagonal", 12), decoder, 0.08).run(1024).errors;
    };
    const uint64_t plain = failures("concatenated");
    EXPECT_LT(plain, failures("mwpm") * 9 / 10);
    EXPECT_LT(failures("belief-concatenated"), plain);
}

TEST(Concatenated, IsNamedWhereOtherDecodersDoNotApply) {
    for (const char* decoder : {"mwpm", "union-find", "sweep"})
        EXPECT_REFUSED(Trial(code_on("triangular", 3), decoder, 0), "use concatenated");
    EXPECT_REFUSED(Trial(code_on("square", 3, {Family::toric}), "concatenated", 0), "toric codes; use mwpm");
    EXPECT_REFUSED(Trial(code_on("triangular", 3), R"({"iterations": 2})", 0), "not an option of concatenated");
    EXPECT_REFUSED(Trial(code_on("triangular", 3), R"({"relift": "maybe"})", 0), "expected true or false");
}

TEST(Concatenated, ReportsASyndromeThatNoErrorHas) {
    const Corrections result =
        Decoder(Code({"hexagonal", 3}), {"concatenated"}).decode_batch(std::vector<uint8_t>{1, 0});
    EXPECT_EQ(result.status[0], Status::invalid);
    EXPECT_EQ(result.weights[0], HUGE_VAL);
}

}  // namespace
}  // namespace chromasweep
