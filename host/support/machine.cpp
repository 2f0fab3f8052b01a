#include "host/support/machine.h"

#ifdef __linux__
#include <sched.h>
#endif
#include <sys/resource.h>
#include <unistd.h>

#include <cmath>
#include <filesystem>
#include <fstream>
#include <thread>

#include "lattices/base/refuse.h"

namespace chromasweep {
namespace {

/// The tightest limit on this process's control groups and their ancestors, where a cluster's scheduler puts its own.
double control_group_limit() {
    double limit = HUGE_VAL;
    std::ifstream groups("/proc/self/cgroup");
    for (std::string line; std::getline(groups, line);) {
        const bool is_unified = line.starts_with("0::");
        if (!is_unified && line.find(":memory:") == std::string::npos) continue;
        for (std::filesystem::path group = line.substr(line.rfind(':') + 1);; group = group.parent_path()) {
            std::ifstream file(is_unified
                                   ? fmt::format("/sys/fs/cgroup{}/memory.max", group.string())
                                   : fmt::format("/sys/fs/cgroup/memory{}/memory.limit_in_bytes", group.string()));
            if (double bytes = 0; file >> bytes) limit = std::min(limit, bytes);
            if (!group.has_relative_path()) break;
        }
    }
    return limit;
}

double memory_limit() {
    static const double machine = std::min(control_group_limit(), static_cast<double>(sysconf(_SC_PHYS_PAGES)) *
                                                                      static_cast<double>(sysconf(_SC_PAGESIZE)));
    rlimit limit{};
    const bool is_limited = getrlimit(RLIMIT_AS, &limit) == 0 && limit.rlim_cur != RLIM_INFINITY;
    return is_limited ? std::min(machine, static_cast<double>(limit.rlim_cur)) : machine;
}

}  // namespace

int available_cores() {
#ifdef __linux__
    cpu_set_t cores;
    if (sched_getaffinity(0, sizeof(cores), &cores) == 0) return CPU_COUNT(&cores);
#endif
    return std::max(1, static_cast<int>(std::thread::hardware_concurrency()));
}

void require_memory(double bytes, std::string_view what) {
    const double limit = memory_limit();
    if (bytes <= limit) return;
    refuse("{} would need about {:.1f} GiB of memory, but there is {:.1f} GiB", what, std::ldexp(bytes, -30),
           std::ldexp(limit, -30));
}

}  // namespace chromasweep
