// One study across the ranks of an MPI job. Rank 0 keeps the ledger and writes; every rank works.
#pragma once

#include "host/studies/study.h"

namespace chromasweep {

bool has_mpi();

/// Runs the study on all ranks if a launcher such as mpirun or srun started several, and else alone. Returns the totals
/// on the rank that writes, and nothing on the others.
std::optional<std::vector<ResultRow>> run_on_cluster(const Config& config, const RunOptions& options);

/// After a failure, ends the other ranks too, which would otherwise wait forever.
void abort_cluster(int status);

}  // namespace chromasweep
