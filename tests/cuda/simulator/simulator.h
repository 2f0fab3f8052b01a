// A stand-in for the CUDA runtime that executes the PTX inside nvcc's own objects. For tests and counts only.
//
// It runs blocks and threads in a seeded random order, switches between them at stores, checks every address, and fills
// new memory with noise. It puts off queued work for as long as CUDA's rules allow, so a missing wait gives a wrong
// result. It stops on any instruction that it does not know. It does not model time, and within a kernel memory is
// sequentially consistent, so a missing fence goes unnoticed.
#pragma once

#include <cstddef>
#include <cstdint>
#include <map>
#include <set>
#include <string>
#include <vector>

namespace simulator {

/// What a device says of itself. The default is an A100.
struct Pose {
    int capability = 80;
    int multiprocessors = 108;
    size_t shared_bytes = 163 << 10;
    int l2_bytes = 40 << 20;
    /// In exclusive use by another process.
    bool is_busy = false;
    /// Its driver is older than the toolkit, and so cannot compile the PTX.
    bool has_old_driver = false;
};

struct Controls {
    uint64_t seed = 0;
    size_t free_memory = size_t{1} << 30;
    /// A runtime function that fails from now on.
    std::string failing_call = {};
    std::vector<Pose> devices = {Pose{}};
    /// Memory that is reported free, but that another process takes first.
    size_t taken_memory = 0;
    /// What the host lets be pinned.
    size_t pinnable_memory = size_t{1} << 30;
    /// Counting sectors, banks and instructions slows the simulator down.
    bool counts_accesses = false;

    // Planted bugs: waits for a stream do nothing; the barrier at this place in each kernel that has one is skipped.
    bool drops_waits = false;
    int dropped_barrier = -1;
};

/// Accesses are grouped by warp and instruction. These are counts, and say nothing of time.
struct KernelCounts {
    uint64_t launches = 0;
    /// The 32-byte sectors of global memory that each access touches, and the distinct bytes that it asks for.
    uint64_t sectors = 0;
    uint64_t bytes = 0;
    /// Accesses to shared memory, and the further passes that they take where lanes meet in a bank.
    uint64_t shared_accesses = 0;
    uint64_t bank_conflicts = 0;
    size_t local_bytes = 0;
    /// PTX instructions, each counted as often as the lane of a warp that reaches it most often; and the most in a
    /// launch.
    uint64_t instructions = 0;
    uint64_t longest_launch = 0;
    /// The most instructions of one thread, which no parallelism can shorten.
    uint64_t longest_thread = 0;
    /// Of the largest block.
    size_t block_threads = 0;
    size_t shared_bytes = 0;
};

struct Traffic {
    /// Calls that wait for the device.
    uint64_t waits = 0;
    /// Those of them that keep a core busy, as CUDA's do unless they are told to block.
    uint64_t spinning_waits = 0;
    /// Of streams, device memory and pinned memory.
    uint64_t streams = 0;
    uint64_t allocations = 0;
    uint64_t bytes_to_host = 0;
    uint64_t bytes_to_device = 0;
    /// The devices that have got a context.
    std::set<int> contexts;
    /// By mangled name. Copies and fills on the device are "memcpy" and "memset".
    std::map<std::string, KernelCounts> kernels;

    /// The sum over the kernels with this in their name.
    KernelCounts of(const std::string& name) const;
};

/// Also clears any fault and the traffic.
void reset(const Controls& controls);
Traffic traffic();
size_t memory_in_use();
size_t pinned_in_use();
/// The module that holds the kernel with this mangled name. That of a compiled object lacks its .version line.
std::string ptx_of(const std::string& name);
/// The mangled names of all kernels that were compiled together with one that has this in its name.
std::vector<std::string> kernels_beside(const std::string& name);

}  // namespace simulator
