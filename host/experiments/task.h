// One point of a study, and how results files know it.
#pragma once

#include "host/specs/config.h"

namespace chromasweep {

struct Task {
    int size;
    size_t decoder;
    double p;
    double q;
    uint32_t cycles;
    /// These two are frozen: resuming finds a point by them.
    std::string metadata;
    std::string strong_id;
};

/// Each distinct point once, with those that share a lattice and a decoder together. Builds no built-in lattice of
/// the study's sizes.
std::vector<Task> make_tasks(const Config& config);

}  // namespace chromasweep
