// The factors by which our belief propagation (BP) departs from textbook sum-product.
//
// The defaults are the textbook's, which suit a graph without short cycles. But here two qubits share up to three
// checks, and textbook BP freezes into wrong domains. The tuned values keep beliefs soft for longer. They come from
// searches on bcc near threshold, and bench/belief_search.py repeats those for the noisy cycles.
#pragma once

#include <algorithm>
#include <cstdint>
#include <iterator>

namespace chromasweep {

struct BeliefTuning {
    /// On what a sure belief becomes after one more cycle of noise, and on what a faint one becomes.
    double prior_gain = 1;
    double slope_gain = 1;
    /// On the messages of checks with up to four qubits, and with more.
    double light_gain = 1;
    double heavy_gain = 1;
    /// The share of its own last message that a check takes back from a belief, beyond the message itself.
    double echo = 0;
    /// On what a relation says about its measurements. A check's relations overlap, so each counts for less than 1.
    double vote_gain = 0.5;

    // Only with a window of several cycles.

    /// On the message from a cycle to the one before it.
    double backward_gain = 1;
    /// The checks' gains fall linearly, from 1 + fall times their value in a cycle's first iteration to 1 - fall.
    double fall = 0;
    /// On the checks of all cycles but the newest.
    double old_gain = 1;
    double old_fall = 0;
};

inline constexpr BeliefTuning perfect_tuning{.prior_gain = 1.22, .light_gain = 1.26, .heavy_gain = 1.15, .echo = 0.13};

/// For windows of 1, 2, 3, 4 and 6. The last was found at 6, and serves all from 5 on.
inline constexpr BeliefTuning noisy_tunings[] = {
    {.prior_gain = 0.77, .light_gain = 1.10, .heavy_gain = 1.03, .echo = 0.01},
    {.prior_gain = 0.73,
     .slope_gain = 0.92,
     .light_gain = 1.11,
     .heavy_gain = 1.05,
     .echo = 0.17,
     .vote_gain = 0.5,
     .backward_gain = 0.78,
     .fall = 0.24,
     .old_gain = 0.9,
     .old_fall = 0.22},
    {.prior_gain = 0.81,
     .slope_gain = 0.96,
     .light_gain = 1.18,
     .heavy_gain = 1.11,
     .echo = 0.18,
     .vote_gain = 0.64,
     .backward_gain = 0.7,
     .fall = 0.19,
     .old_gain = 0.91,
     .old_fall = 0.21},
    {.prior_gain = 0.81,
     .slope_gain = 1.11,
     .light_gain = 1.06,
     .heavy_gain = 1.03,
     .echo = 0.22,
     .vote_gain = 0.54,
     .backward_gain = 0.68,
     .fall = 0.14,
     .old_gain = 0.99,
     .old_fall = 0.12},
    {.prior_gain = 0.92,
     .slope_gain = 1.01,
     .light_gain = 1.23,
     .heavy_gain = 1.18,
     .echo = 0.2,
     .vote_gain = 0.67,
     .backward_gain = 0.61,
     .fall = 0.16,
     .old_gain = 0.96,
     .old_fall = 0.19}};

constexpr BeliefTuning noisy_tuning(uint32_t window) {
    return noisy_tunings[std::min<size_t>(window, std::size(noisy_tunings)) - 1];
}

}  // namespace chromasweep
