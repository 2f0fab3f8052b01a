// Pairing, after Lake (arXiv:2506.03266, and arXiv:2510.08056 for noisy measurements): a local decoder for point-like
// syndromes. docs/local-decoders.md states the rule.
#pragma once

#include "chromasweep/automaton.h"
#include "host/automata/pairing_geometry.h"

namespace chromasweep {

/// One layer is for a single, perfect measurement. With more, a step is a whole cycle.
automata::Automaton pairing_automaton(PairingGeometry geometry, uint32_t layers);

/// The layers for noisy cycles on a lattice of this linear size.
uint32_t pairing_layers(int size);
/// At a check, for noisy cycles or without.
uint64_t estimated_pairing_bits(int size, int dimension, bool is_noisy);

}  // namespace chromasweep
