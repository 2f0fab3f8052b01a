#include "host/support/machine.h"

#ifdef __linux__
#include <sched.h>
#endif
#include <sys/resource.h>
#include <unistd.h>

#include <algorithm>
#include <cmath>
#include <fstream>
#include <thread>

#include "host/support/numbers.h"
#include "lattices/base/refuse.h"

namespace chromasweep {
namespace {

/// The least that `read` finds in the folders of this process's control groups and their ancestors.
template <class Read>
double tightest_limit(const std::filesystem::path& root, std::string_view controller, Read read) {
    double limit = HUGE_VAL;
    std::ifstream groups(root / "proc/self/cgroup");
    for (std::string line; std::getline(groups, line);) {
        // A line is ID:CONTROLLER,CONTROLLER:PATH, without controllers in the unified hierarchy.
        const size_t start = line.find(':') + 1;
        const size_t end = line.find(':', start);
        if (end == std::string::npos) continue;
        const std::string names = line.substr(start, end - start);
        if (!names.empty() && ("," + names + ",").find(fmt::format(",{},", controller)) == std::string::npos) continue;
        for (std::filesystem::path group = line.substr(end + 1);; group = group.parent_path()) {
            limit = std::min(limit, read(root / "sys/fs/cgroup" / names / group.relative_path()));
            if (!group.has_relative_path()) break;
        }
    }
    return limit;
}

/// Word `index` of a file. One that is absent, "max" or -1 is no limit.
double limit_in(const std::filesystem::path& path, int index = 0) {
    std::ifstream file(path);
    double number = 0;
    for (int i = 0; i <= index; ++i) file >> number;
    return file && number > 0 ? number : HUGE_VAL;
}

int affinity(int otherwise) {
#ifdef __linux__
    cpu_set_t cores;
    if (sched_getaffinity(0, sizeof(cores), &cores) == 0) return CPU_COUNT(&cores);
#endif
    return otherwise;
}

}  // namespace

Machine Machine::read(const std::filesystem::path& root) {
    const double quota = tightest_limit(root, "cpu", [](const std::filesystem::path& group) {
        const double time = std::min(limit_in(group / "cpu.max"), limit_in(group / "cpu.cfs_quota_us"));
        const double period = std::min(limit_in(group / "cpu.max", 1), limit_in(group / "cpu.cfs_period_us"));
        return period == HUGE_VAL ? HUGE_VAL : time / period;
    });
    const double memory = tightest_limit(root, "memory", [](const std::filesystem::path& group) {
        return std::min(limit_in(group / "memory.max"), limit_in(group / "memory.limit_in_bytes"));
    });
    const char* allotted = std::getenv("SLURM_CPUS_ON_NODE");
    const uint64_t cores = parse_count(allotted ? allotted : "").value_or(std::thread::hardware_concurrency());
    Machine machine;
    machine.cores = static_cast<int>(std::clamp(std::min(static_cast<double>(cores), std::ceil(quota)), 1.0, 1e6));
    machine.own_cores = std::min(machine.cores, affinity(machine.cores));
    machine.bytes =
        std::min(memory, static_cast<double>(sysconf(_SC_PHYS_PAGES)) * static_cast<double>(sysconf(_SC_PAGESIZE)));
    rlimit limit{};
    const bool is_limited = getrlimit(RLIMIT_AS, &limit) == 0 && limit.rlim_cur != RLIM_INFINITY;
    machine.own_bytes = is_limited ? static_cast<double>(limit.rlim_cur) : HUGE_VAL;
    return machine;
}

void Machine::require_memory(double each, std::string_view what, int processes) const {
    const auto require = [&](double needed, double limit) {
        if (needed <= limit) return;
        refuse("{} would need about {:.1f} GiB of memory, but there is {:.1f} GiB", what, std::ldexp(needed, -30),
               std::ldexp(limit, -30));
    };
    require(each, own_bytes);
    require(each * processes, bytes);
}

}  // namespace chromasweep
