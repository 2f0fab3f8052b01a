#include "tests/cuda/simulator/gpu.h"

#include <utility>

namespace simulator {
namespace {

bool is_in(DeviceMemory& memory, const void* address, size_t bytes) {
    return memory.holds(reinterpret_cast<uint64_t>(address), bytes);
}

void count_pass(KernelCounts& counts, size_t bytes) {
    ++counts.launches;
    counts.bytes += bytes;
    counts.sectors += (bytes + 31) / 32;
}

}  // namespace

Gpu& gpu() {
    static Gpu& instance = *new Gpu;  // Objects register before main and unregister after it.
    return instance;
}

void Gpu::drain(const void* stream) {
    for (const auto& work : std::exchange(queues[stream], {})) work();
}

// The default stream comes last, so that another that relies on it without waiting goes wrong.
void Gpu::drain_all() {
    for (auto queue = queues.rbegin(); queue != queues.rend(); ++queue) drain(queue->first);
    queues.clear();
}

bool Gpu::launch(const void* stream, Function& function, Extent grid, Extent block, size_t shared_bytes,
                 void** arguments) {
    if (!function.kernel) function.kernel = parse_kernel(function.module, function.name);
    const Kernel& kernel = *function.kernel;
    const size_t threads = size_t{block[0]} * block[1] * block[2];
    if (threads == 0 || threads > kernel.most_threads || block[2] > 64 || grid[0] - 1 >= INT32_MAX ||
        grid[1] - 1 >= 65535 || grid[2] - 1 >= 65535 || shared_bytes > function.most_dynamic_shared_bytes) {
        return false;
    }
    if (shared_bytes > 0 && kernel.shared_bytes > 0) throw Fault("static and dynamic shared memory in " + kernel.name);
    std::vector<uint8_t> parameters(kernel.parameter_bytes);
    for (const auto& [offset, bytes] : kernel.parameters) std::memcpy(&parameters[offset], *arguments++, bytes);
    queues[stream].emplace_back([this, &kernel, grid, block, threads, shared_bytes, parameters]() mutable {
        KernelCounts& counts = traffic.kernels[kernel.name];
        ++counts.launches;
        counts.local_bytes = kernel.local_bytes;
        counts.block_threads = std::max(counts.block_threads, threads);
        counts.shared_bytes = std::max(counts.shared_bytes, shared_bytes + kernel.shared_bytes);
        const uint64_t before = counts.instructions;
        try {
            execute({kernel, grid, block, parameters, memory, random, shared_bytes, controls, counts});
        } catch (const Fault& inner) {
            throw Fault(std::string(inner.what()) + " in " + kernel.name);
        }
        counts.longest_launch = std::max(counts.longest_launch, counts.instructions - before);
    });
    return true;
}

// A copy reads its source only when its turn comes. Pageable memory is written before the call returns.
bool Gpu::copy(const void* stream, void* to, const void* from, size_t bytes, bool to_device, bool from_device) {
    if (is_in(memory, from, bytes) != from_device || is_in(memory, to, bytes) != to_device) return false;
    if (!to_device) traffic.bytes_to_host += bytes;
    if (!from_device) traffic.bytes_to_device += bytes;
    if (to_device && from_device) count_pass(traffic.kernels["memcpy"], 2 * bytes);
    queues[stream].emplace_back([=] { std::memcpy(to, from, bytes); });
    if (!to_device && !is_in(pinned, to, bytes)) {
        ++traffic.waits;
        drain(stream);
    }
    return true;
}

bool Gpu::fill(const void* stream, void* to, int value, size_t bytes) {
    if (!is_in(memory, to, bytes)) return false;
    count_pass(traffic.kernels["memset"], bytes);
    queues[stream].emplace_back([=] { std::memset(to, value, bytes); });
    return true;
}

KernelCounts Traffic::of(const std::string& name) const {
    KernelCounts sum;
    for (const auto& [mangled, counts] : kernels) {
        if (mangled.find(name) == std::string::npos) continue;
        sum = {sum.launches + counts.launches,
               sum.sectors + counts.sectors,
               sum.bytes + counts.bytes,
               sum.shared_accesses + counts.shared_accesses,
               sum.bank_conflicts + counts.bank_conflicts,
               std::max(sum.local_bytes, counts.local_bytes),
               sum.instructions + counts.instructions,
               std::max(sum.longest_launch, counts.longest_launch),
               std::max(sum.longest_thread, counts.longest_thread),
               std::max(sum.block_threads, counts.block_threads),
               std::max(sum.shared_bytes, counts.shared_bytes)};
    }
    return sum;
}

Traffic traffic() {
    return gpu().traffic;
}

size_t memory_in_use() {
    return gpu().memory.used();
}

size_t pinned_in_use() {
    return gpu().pinned.used();
}

std::string ptx_of(const std::string& name) {
    for (const Function& function : gpu().loaded) {
        if (function.name == name) return std::string(function.module);
    }
    for (const auto& [stub, function] : gpu().functions) {
        if (function.name == name) return std::string(function.module);
    }
    return {};
}

std::vector<std::string> kernels_beside(const std::string& name) {
    const char* module = nullptr;
    for (const auto& [stub, function] : gpu().functions) {
        if (function.name.find(name) != std::string::npos) module = function.module.data();
    }
    std::vector<std::string> names;
    for (const auto& [stub, function] : gpu().functions) {
        if (function.module.data() == module) names.push_back(function.name);
    }
    return names;
}

}  // namespace simulator
