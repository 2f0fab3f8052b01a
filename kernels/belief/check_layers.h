// Splits a code's checks into layers whose checks share no qubit, so that a layer can be updated all at once.
#pragma once

#include "lattices/codes/css_code.h"

namespace chromasweep {

/// Each row lists the checks of one layer. For a color code, a layer is the checks of one set of colors and
/// one weight.
Csr check_layers(const CssCode& code);

}  // namespace chromasweep
