#include "host/support/machine.h"

#include <fstream>

#include "tests/support/trial.h"

namespace chromasweep {
namespace {

Machine machine_with(const std::map<std::string, std::string>& files) {
    const auto root =
        std::filesystem::temp_directory_path() / ("chromasweep-" + std::to_string(std::random_device{}()));
    for (const auto& [name, text] : files) {
        std::filesystem::create_directories((root / name).parent_path());
        std::ofstream(root / name) << text;
    }
    const Machine machine = Machine::read(root);
    std::filesystem::remove_all(root);
    return machine;
}

TEST(Machine, KeepsToTheQuotasOfControlGroups) {
    setenv("SLURM_CPUS_ON_NODE", "64", 1);
    const Machine unified = machine_with({{"proc/self/cgroup", "0::/job/step\n"},
                                          {"sys/fs/cgroup/job/cpu.max", "250000 100000\n"},
                                          {"sys/fs/cgroup/job/memory.max", "4096\n"},
                                          {"sys/fs/cgroup/job/step/cpu.max", "max 100000\n"}});
    EXPECT_EQ(unified.cores, 3);
    EXPECT_EQ(unified.bytes, 4096);
    const Machine legacy = machine_with({{"proc/self/cgroup", "5:cpuset:/\n3:cpu,cpuacct:/job\n"},
                                         {"sys/fs/cgroup/cpu,cpuacct/cpu.cfs_quota_us", "-1\n"},
                                         {"sys/fs/cgroup/cpu,cpuacct/cpu.cfs_period_us", "100000\n"},
                                         {"sys/fs/cgroup/cpu,cpuacct/job/cpu.cfs_quota_us", "50000\n"},
                                         {"sys/fs/cgroup/cpu,cpuacct/job/cpu.cfs_period_us", "100000\n"}});
    EXPECT_EQ(legacy.own_cores, 1);
    EXPECT_EQ(machine_with({}).cores, 64);
    unsetenv("SLURM_CPUS_ON_NODE");
}

TEST(Machine, HoldsEachRankToItsOwnAddressSpaceAndAllToTheMemory) {
    const Machine machine{.bytes = 0x1p34, .own_bytes = 0x1p31};
    EXPECT_NO_THROW(machine.require_memory(0x1p30, "this", 16));
    EXPECT_REFUSED(machine.require_memory(0x1p30, "this", 17), "17.0 GiB of memory, but there is 16.0");
    EXPECT_REFUSED(machine.require_memory(0x1p32, "this"), "4.0 GiB of memory, but there is 2.0");
}

}  // namespace
}  // namespace chromasweep
