// One point of a study, and how results files know it.
#pragma once

#include "host/specs/config.h"

namespace chromasweep {

struct Task {
    int size;
    size_t decoder;
    uint32_t cycles;
    double erasure;
    /// The same for tasks that differ in size and p alone.
    size_t family;
    /// These two are frozen: resuming finds a point by them.
    std::string metadata;
    std::string strong_id;
};

/// Equal for metadata that differ only in the last digits of p or q, such as 0.18 and 0.18000000000000002.
std::string point_key(std::string_view decoder, const std::string& metadata);
/// The p and q of a task's metadata.
std::pair<double, double> noise_in(const std::string& metadata);

/// The task at another p and q.
Task at_noise(Task task, std::string_view decoder, double p, double q);
/// The detector error model with this hash, with its probabilities scaled. Only the last two members are set.
Task dem_task(const ResolvedDecoder& decoder, const std::string& hash, double scale);

/// Each distinct point once, with those that share a lattice and a decoder together. Builds no built-in lattice of
/// the study's sizes.
std::vector<Task> make_tasks(const Config& config);

}  // namespace chromasweep
