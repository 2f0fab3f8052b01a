// Sorts the detectors of a model into an X and a Z sector, from its errors alone.
#pragma once

#include "host/formats/dem_file.h"

namespace chromasweep {

/// For each detector, 0 or 1. Which of the two is X cannot be told, so the largest is 1, for Z. A model whose errors
/// tie all detectors together, as those of a Y memory do, has one sector.
std::vector<uint8_t> infer_sectors(const DetectorErrorModel& model);

}  // namespace chromasweep
