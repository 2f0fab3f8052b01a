// An automaton for comparing backends. It is a poor decoder, but uses every kind of input, output and field.
#pragma once

#include "chromasweep/automaton.h"

namespace chromasweep {

/// It asks for no offsets, so it fits any code.
automata::Automaton probe_automaton();

}  // namespace chromasweep
