// A color code's threshold from the thresholds of its restricted toric codes (paper, section 5.4).
#pragma once

#include <map>

#include "lattices/codes/css_code.h"

namespace chromasweep {

/// The inverse of f_C: the p at which the toric qubits of L_C have, on average, this error rate.
double color_code_noise(const Colex& colex, ColorSet colors, double toric_noise);

/// The least of those, over the restrictions of one lift color. Refuses other keys than those restrictions.
double estimate_threshold(const CssCode& code, const std::map<ColorSet, double>& toric_thresholds);

}  // namespace chromasweep
