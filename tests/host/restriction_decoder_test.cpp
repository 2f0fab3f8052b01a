// The paper's Theorem 2, and what a decoder must always get right.
#include "host/specs/config.h"
#include "kernels/backends/cpu_backend.h"
#include "kernels/host_decoder/host_decoder_plan.h"
#include "kernels/plan/records.h"
#include "kernels/restriction/reference_restriction.h"
#include "lattices/complexes/cohomology.h"
#include "tests/support/trial.h"

namespace chromasweep {
namespace {

/// π_C(ε), on the complex of the restrictions.
Bits restricted_error(const RestrictionPlan& plan, const Restriction& part, const Bits& error) {
    Bits restricted(plan.restrictions.qubits());
    for (uint32_t qubit = 0; qubit < error.size(); ++qubit) {
        restricted[plan.restrictions.toric_qubit(plan.code->lattice.colex->face(qubit, part.colors))] ^= error[qubit];
    }
    return restricted;
}

/// Decodes shots, and expects of each that the color code fails iff a toric code does. Returns how many failed.
int expect_theorem_2(const RestrictionPlan& plan, const EngineOptions& options, int shots,
                     const std::function<Bits()>& draw_error) {
    const CssCode& code = *plan.code;
    const Csr classes = torus_cocycles(*plan.restrictions.complex, code.kind.type);
    const Csr toric_checks = plan.restrictions.complex->boundary[code.kind.type].transposed();
    const ReferenceMaker make_decoder = plan.reference(options);
    int failures = 0;
    for (int shot = 0; shot < shots; ++shot) {
        Bits error = draw_error();
        const std::unique_ptr<ReferenceDecoder> decoder = make_decoder();
        const ShotResult result = decoder->result(code, {0, code.checks.times(error)});
        bool toric_fails = false;
        bool toric_is_stuck = false;
        for (const Restriction& part : plan.restrictions.parts) {
            Bits residual = restricted_error(plan, part, error);
            for (uint32_t i = part.first_qubit; i < part.first_qubit + part.qubits; ++i) {
                residual[i] ^= dynamic_cast<ReferenceRestriction&>(*decoder).frames[part.copy][i];
            }
            toric_is_stuck |= !is_zero(toric_checks.times(residual));
            toric_fails |= !is_zero(classes.times(residual));
        }
        failures += toric_fails || toric_is_stuck ? 1 : 0;
        EXPECT_EQ(result.status, toric_is_stuck ? status_timeout : status_ok);
        if (toric_is_stuck) continue;
        add_to(error, result.correction);
        EXPECT_TRUE(is_zero(code.checks.times(error)));
        EXPECT_EQ(!is_zero(code.logicals.times(error)), toric_fails);
    }
    return failures;
}

void expect_theorem_2(const Trial& trial, int shots) {
    std::mt19937_64 random(1);
    const int failures = expect_theorem_2(trial.restriction_plan(), trial.options(), shots,
                                          [&] { return random_bits(trial.code->qubits(), trial.p, random); });
    EXPECT_GT(failures, 0);
    EXPECT_LT(failures, shots);
}

/// With a toric decoder that knows the error, and strays from it by a random cycle: any type, and any outcome.
void expect_theorem_2_for_any_toric_decoder(const Lattice& lattice, int type, int lift_color, DecodeOn decode_on) {
    const auto code = std::make_shared<const CssCode>(make_code(lattice, {Family::color, type}));
    const auto plan = std::make_shared<HostDecoderPlan>(code, RestrictionOptions{decode_on, lift_color}, nullptr);
    const CssCode dual = make_code(lattice, {Family::color, lattice.dimension - type});
    const Csr harmless = code->stabilizers.transposed();
    std::mt19937_64 random(lift_color);
    Bits error;
    int shot = 0;
    HostToricDecoder decode = [&](size_t index, uint32_t, std::span<const Indices>, auto /*erased*/,
                                  std::span<std::optional<Indices>> corrections, std::span<double>) {
        const Restriction& part = plan->restrictions.parts[index];
        Bits valid = harmless.times(random_bits(harmless.columns, 0.3, random));
        add_to(valid, error);
        // The dual code's logical checks are this code's logical operators.
        if (shot % 2 == 0 && index == 0) {
            add_to(valid, dual.logicals.transposed().times(random_bits(dual.logicals.rows(), 0.5, random)));
        }
        const Bits flips = restricted_error(*plan, part, valid);
        Indices& correction = corrections[0].emplace();
        for (uint32_t i = 0; i < part.qubits; ++i) {
            if (flips[part.first_qubit + i]) correction.push_back(i);
        }
    };
    plan->make_decoder = [&](const RestrictionPlan& /*plan*/, const EngineOptions& /*options*/) { return decode; };
    const int shots = lattice.dimension == 4 ? 4 : 16;
    const int failures = expect_theorem_2(*plan, {}, shots, [&] {
        ++shot;
        return error = random_bits(code->qubits(), 0.2, random);
    });
    EXPECT_GT(failures, 0);
    EXPECT_LE(failures, shots / 2);
}

void expect_theorem_2_for_every_type_and_lift_color(const Lattice& lattice) {
    for (int lift_color = 0; lift_color <= lattice.dimension; ++lift_color) {
        for (int type = 1; type < lattice.dimension; ++type) {
            expect_theorem_2_for_any_toric_decoder(lattice, type, lift_color, DecodeOn::restricted);
        }
        if (lattice.dimension < 4) {
            expect_theorem_2_for_any_toric_decoder(lattice, lattice.dimension - 1, lift_color, DecodeOn::original);
        }
    }
}

TEST(Theorem2, HoldsForTheBuiltInDecoders) {
    for (const std::string& options : sweep_options()) {
        // The trailing rule in a fixed direction fails at much lower noise.
        const bool is_weak =
            options.find("fixed") != std::string::npos && options.find("trailing") != std::string::npos;
        expect_theorem_2(Trial(code_on("bcc", 4), options, is_weak ? 0.04 : 0.12), 300);
    }
    expect_theorem_2(Trial(code_on("bcc", 4, {Family::color, 1}), "mwpm", 0.01), 100);
    for (const char* decoder : {"mwpm", "union-find", R"({"decode_on": "original"})"}) {
        expect_theorem_2(Trial(code_on("square-octagon", 8), decoder, 0.08), 100);
        expect_theorem_2(Trial(code_on("hexagonal", 9), decoder, 0.08), 100);
    }
}

TEST(Theorem2, HoldsOnEveryBuiltInLattice) {
    for (const char* name : {"square-octagon", "hexagonal", "bcc"}) {
        expect_theorem_2_for_every_type_and_lift_color(built_in_lattice(name, smallest_size(name)));
    }
}

TEST(Theorem2, HoldsIn4D) {
    expect_theorem_2_for_every_type_and_lift_color(built_in_lattice("kuhn-4d", 5));
}

TEST(Theorem2, HoldsOnShuffledFilesWithUnequalSides) {
    expect_theorem_2_for_every_type_and_lift_color(checked_lattice(shuffled_kuhn_torus({6, 9}, 1)));
    expect_theorem_2_for_every_type_and_lift_color(checked_lattice(shuffled_kuhn_torus({4, 8, 12}, 1)));
}

TEST(Sweep, CorrectsAllErrorsOfWeightOneAndTwoAtSizeSix) {
    Trial(code_on("bcc", 6), "", 0).expect_corrected_up_to(2);
}

TEST(Decoders, CorrectEverySingleError) {
    for (const Trial& trial :
         {Trial(code_on("bcc", 4), R"({"decode_on": "restricted"})", 0),
          Trial(code_on("bcc", 4), "belief-sweep", 0.001), Trial(code_on("bcc", 4), "belief-sweep", 0.2),
          Trial(code_on("kuhn-4d", 5), "", 0), Trial(code_on("hexagonal", 6), "union-find", 0.01),
          Trial(code_on("bcc", 4, {Family::color, 1}), "", 0.01)}) {
        trial.expect_corrected_up_to(1);
    }
}

TEST(Decoders, GiveTheErrorsSyndromeOrElseNothing) {
    for (const char* decoder : {"sweep", R"({"decode_on": "restricted"})", "belief-sweep"}) {
        const Trial trial(code_on("bcc", 4), decoder, decoder[0] == 'b' ? 0.23 : 0.15);
        const std::vector<uint8_t> records = trial.syndromes(300);
        const Outcome outcome = trial.decode(*make_cpu_backend(trial.plan), records);
        const Csr& checks = trial.code->checks;
        for (size_t shot = 0; shot < 300; ++shot) {
            const Bits correction = unpack_bits(outcome.corrections, shot * checks.columns, checks.columns);
            if (outcome.status[shot] == status_ok) {
                EXPECT_EQ(checks.times(correction), unpack_bits(records, shot * checks.rows(), checks.rows()));
            } else {
                EXPECT_TRUE(is_zero(correction));
            }
        }
        EXPECT_THAT(outcome.status, ::testing::IsSupersetOf({status_ok, status_timeout}));
    }
}

TEST(Decoders, ReportASyndromeThatNoErrorHas) {
    for (const auto& [type, status] : {std::pair{1, status_invalid}, std::pair{2, status_timeout}}) {
        for (const char* decoder : type == 1 ? std::array{"mwpm", "union-find"} : std::array{"sweep", "belief-sweep"}) {
            const Trial trial(code_on("bcc", 4, {Family::color, type}), decoder, 0.01);
            std::vector<uint8_t> record(record_bytes(trial.code->checks.rows()));
            record[0] = 1;
            EXPECT_EQ(trial.decode(*make_cpu_backend(trial.plan), record).status[0], status) << decoder;
        }
    }
}

}  // namespace
}  // namespace chromasweep
