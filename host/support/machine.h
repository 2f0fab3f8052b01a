// The cores and memory that this process may use.
#pragma once

#include <filesystem>
#include <string_view>

namespace chromasweep {

struct Machine {
    /// What the processes of a job share here: the hardware's, less what control groups and Slurm hold back.
    int cores = 1;
    double bytes = 0;
    /// For this process alone: the cores that it is bound to, and its limit on address space.
    int own_cores = 1;
    double own_bytes = 0;

    /// `root` is where /proc and /sys lie.
    static Machine read(const std::filesystem::path& root = "/");

    /// Refuses `what` unless each of so many processes can have these bytes.
    void require_memory(double each, std::string_view what, int processes = 1) const;
};

inline void require_memory(double bytes, std::string_view what) {
    constexpr double always_there = 64 << 20;  // Saves small calls from reading the limits.
    if (bytes > always_there) Machine::read().require_memory(bytes, what);
}

}  // namespace chromasweep
