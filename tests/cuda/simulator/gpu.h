// The simulated GPU: its memory, its kernels, and the work that waits in its streams.
#pragma once

#include <deque>
#include <functional>
#include <mutex>
#include <optional>

#include "tests/cuda/simulator/machine.h"

namespace simulator {

struct Function {
    std::string_view module;
    std::string name;
    std::optional<Kernel> kernel;
    size_t most_dynamic_shared_bytes = 48 << 10;
};

/// All devices of a pose share this.
struct Gpu {
    std::mutex mutex;
    Controls controls;
    Traffic traffic;
    Random random{};
    DeviceMemory memory;
    DeviceMemory pinned;
    std::map<const void*, Function> functions;
    /// The PTX of the modules that were loaded at run time. Their functions are known by their own addresses.
    std::deque<std::string> modules;
    std::deque<Function> loaded;
    /// The default stream is null. The others do not wait for it, nor it for them.
    std::map<const void*, std::deque<std::function<void()>>> queues;
    uintptr_t streams = 0;
    /// As on a GPU, a fault fails every later call.
    std::string fault;

    /// Runs a stream's work. Throws Fault.
    void drain(const void* stream);
    void drain_all();

    /// These only queue. They return false for arguments that CUDA refuses.
    bool launch(const void* stream, Function& function, Extent grid, Extent block, size_t shared_bytes,
                void** arguments);
    bool copy(const void* stream, void* to, const void* from, size_t bytes, bool to_device, bool from_device);
    bool fill(const void* stream, void* to, int value, size_t bytes);
};

Gpu& gpu();

}  // namespace simulator
