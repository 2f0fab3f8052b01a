// p-flip, after Scruby and Nemoto (arXiv:2212.06985): a majority rule for loop-like syndromes.
#pragma once

#include "chromasweep/automaton.h"

namespace chromasweep {

/// A qubit flips if most of its checks are violated. In every `period`-th step it also flips on a tie, with
/// probability ½.
automata::Automaton p_flip_automaton(uint32_t period);

}  // namespace chromasweep
