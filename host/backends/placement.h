// Which backend a decoder runs on, and with how many threads.
#pragma once

#include "chromasweep/decoder.h"
#include "host/decoders/decoder_spec.h"

namespace chromasweep {

enum class BackendKind : uint8_t { cpu, cuda, reference };

/// This process's place among those of its MPI job on one machine.
struct LocalRank {
    int rank = 0;
    int ranks = 1;
    bool is_launched = false;
};

struct Placement {
    BackendKind kind = BackendKind::cpu;
    int device = 0;
    int threads = 1;
    std::string description;
    /// Empty unless the resources are not used as the user would expect.
    std::string warning;
};

/// Refuses "cuda" where there is no GPU or the decoder does not run on one.
Placement place(const Resources& resources, const ResolvedDecoder& decoder, LocalRank local = {});

std::unique_ptr<Backend> make_backend(const Placement& placement, std::shared_ptr<const Plan> plan);

}  // namespace chromasweep
