// Lattice files. docs/formats.md describes them.
#pragma once

#include <string_view>

#include "lattices/complexes/lattice.h"

namespace chromasweep {

inline constexpr size_t max_lattice_file_bytes = size_t{256} << 20;

Lattice parse_lattice(std::string_view bytes);

/// Depends on the colex alone, not on how its file was laid out. A task's strong_id hashes this text, so it is frozen.
std::string lattice_json(const Colex& colex);

}  // namespace chromasweep
