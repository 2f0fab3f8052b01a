// What the tests share: codes, decoders and shots, set up in a line.
#pragma once

#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include <random>

#include "tests/support/job.h"

namespace chromasweep {

Bits random_bits(size_t count, double p, std::mt19937_64& random);
/// Over GF(2), by dense elimination.
size_t rank_of(const Csr& matrix);
/// Whether a · bᵀ = 0.
bool commute(const Csr& a, const Csr& b);
/// A Kuhn torus with these sides, its vertices and simplices numbered at random, and without colors.
LatticeDescription shuffled_kuhn_torus(const std::vector<int>& sides, uint64_t seed);

/// The same colex, numbered at random, and without colors and coordinates.
LatticeDescription shuffled(LatticeDescription lattice, uint64_t seed);

/// The message with which `action` refuses its input.
std::string refusal_of(const std::function<void()>& action);
#define EXPECT_REFUSED(statement, text) EXPECT_THAT(refusal_of([&] { statement; }), ::testing::HasSubstr(text))

struct Outcome {
    std::vector<uint8_t> corrections;
    std::vector<uint8_t> observables;
    std::vector<uint8_t> status;

    bool operator==(const Outcome&) const = default;
};

/// A job, with what the tests do to it.
struct Trial : Job {
    using Job::Job;

    std::unique_ptr<Engine> engine(const Backend& backend, uint64_t most_shots) const;
    std::vector<uint8_t> syndromes(size_t shots, std::vector<uint8_t>* errors = nullptr) const;
    Outcome decode(const Backend& backend, std::span<const uint8_t> records, Wanted wanted = Wanted::corrections) const;

    /// On the cpu backend.
    Counts run(uint64_t shots) const;

    /// Expects the decoder to undo each error exactly, up to a stabilizer.
    void expect_corrected(const std::vector<Indices>& errors) const;
    void expect_corrected_up_to(size_t weight) const;
    /// Expects that from `backend`, and the same observables and statuses when only they are wanted.
    void expect_outcome(const Backend& backend, std::span<const uint8_t> records, Outcome expected) const;
    /// Expects the reference backend's counts and corrections from `backend`.
    void expect_as_reference(const Backend& backend, size_t shots) const;
};

/// With probe_automaton(). With several cycles, q is p.
Trial probe_trial(const std::shared_ptr<const CssCode>& code, std::string_view options, double p, uint32_t cycles = 1,
                  double erasure = 0);

/// Every combination of decode_on, rule and directions, as JSON, each with `more` members.
std::vector<std::string> sweep_options(const std::string& more = "");

}  // namespace chromasweep
