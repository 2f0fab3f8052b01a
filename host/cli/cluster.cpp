#include "host/cli/cluster.h"

#include <cstdlib>

#include "host/support/numbers.h"
#include "lattices/base/refuse.h"

#ifdef CHROMASWEEP_MPI
#include <mpi.h>

#include <cstring>
#include <mutex>
#include <thread>
#endif

namespace chromasweep {
namespace {

std::optional<uint64_t> first_in_environment(std::initializer_list<const char*> names) {
    for (const char* name : names) {
        if (const char* value = std::getenv(name)) return parse_count(value);
    }
    return std::nullopt;
}

/// What a launcher has told this process. Some give its rank alone, and then rank 0 cannot tell if there are others.
struct Launch {
    std::optional<uint64_t> ranks = first_in_environment({"OMPI_COMM_WORLD_SIZE", "PMI_SIZE", "SLURM_STEP_NUM_TASKS"});
    std::optional<uint64_t> rank = first_in_environment({"PMIX_RANK", "PALS_RANKID", "PMI_RANK"});

    bool is_one_of_many() const { return ranks ? ranks > 1U : rank > 0U; }
    bool may_be_one_of_many() const { return ranks ? ranks > 1U : rank.has_value(); }
};

}  // namespace

#ifdef CHROMASWEEP_MPI
namespace {

enum Tag : uint8_t { report_tag, work_tag, farewell_tag };

/// A report goes as this, and then its blocks.
struct ReportHead {
    Work work;
    double seconds;
    uint64_t requested_blocks;
};

void send(const std::string& bytes, int rank, Tag tag) {
    MPI_Send(bytes.data(), static_cast<int>(bytes.size()), MPI_BYTE, rank, tag, MPI_COMM_WORLD);
}

std::optional<std::string> try_receive(int rank, MPI_Status& status) {
    int has_message = 0;
    MPI_Iprobe(rank, MPI_ANY_TAG, MPI_COMM_WORLD, &has_message, &status);
    if (has_message == 0) return std::nullopt;
    int size = 0;
    MPI_Get_count(&status, MPI_BYTE, &size);
    std::string bytes(size, '\0');
    MPI_Recv(bytes.data(), size, MPI_BYTE, status.MPI_SOURCE, status.MPI_TAG, MPI_COMM_WORLD, MPI_STATUS_IGNORE);
    return bytes;
}

template <class T>
std::string bytes_of(const T* items, size_t count) {
    return count == 0 ? "" : std::string(reinterpret_cast<const char*>(items), count * sizeof(T));
}

/// On rank 0: answers every report that is waiting. An empty answer means that there is no more work.
void serve(const Exchange& exchange, int& working_ranks) {
    MPI_Status status;
    while (const auto bytes = try_receive(MPI_ANY_SOURCE, status)) {
        if (status.MPI_TAG == farewell_tag) {
            --working_ranks;
            continue;
        }
        ReportHead head{};
        std::memcpy(&head, bytes->data(), sizeof(head));
        Report report{head.work, std::vector<BlockCounts>((bytes->size() - sizeof(head)) / sizeof(BlockCounts)),
                      head.seconds, head.requested_blocks};
        bytes->copy(reinterpret_cast<char*>(report.blocks.data()), std::string::npos, sizeof(head));
        const std::optional<Work> work = exchange(report);
        send(work ? bytes_of(&*work, 1) : "", status.MPI_SOURCE, work_tag);
    }
}

/// On the other ranks. It sleeps between polls, since a blocking receive would spin on a core that others could use.
std::optional<Work> ask_leader(const Report& report) {
    static std::mutex mutex;
    const std::scoped_lock lock(mutex);
    const ReportHead head{report.work, report.seconds, report.requested_blocks};
    send(bytes_of(&head, 1) + bytes_of(report.blocks.data(), report.blocks.size()), 0, report_tag);
    for (MPI_Status status;; std::this_thread::sleep_for(std::chrono::microseconds(50))) {
        const auto bytes = try_receive(0, status);
        if (!bytes) continue;
        if (bytes->empty()) return std::nullopt;
        Work work;
        std::memcpy(&work, bytes->data(), sizeof(work));
        return work;
    }
}

LocalRank rank_in(MPI_Comm communicator) {
    LocalRank place{.is_launched = true};
    MPI_Comm_rank(communicator, &place.rank);
    MPI_Comm_size(communicator, &place.ranks);
    return place;
}

std::optional<std::vector<ResultRow>> run_on_ranks(const Config& config, const RunOptions& options) {
    const Launch launch;  // Starting MPI changes the environment.
    int threading = 0;
    MPI_Init_thread(nullptr, nullptr, MPI_THREAD_SERIALIZED, &threading);
    if (threading < MPI_THREAD_SERIALIZED) throw std::runtime_error("this MPI library does not support threads");
    const auto [rank, ranks, is_launched] = rank_in(MPI_COMM_WORLD);
    if (ranks == 1 && launch.is_one_of_many()) {
        refuse("several copies were launched, but MPI sees one; use the launcher of the MPI that this was built with");
    }
    MPI_Comm machine = MPI_COMM_NULL;
    MPI_Comm_split_type(MPI_COMM_WORLD, MPI_COMM_TYPE_SHARED, rank, MPI_INFO_NULL, &machine);
    const Study study(config, options, rank_in(machine));
    MPI_Comm_free(&machine);

    std::string leaders = study.fingerprint();
    MPI_Bcast(leaders.data(), static_cast<int>(leaders.size()), MPI_CHAR, 0, MPI_COMM_WORLD);
    if (leaders != study.fingerprint()) refuse("rank {} read another config than rank 0", rank);

    std::optional<std::vector<ResultRow>> totals;
    if (rank == 0) {
        options.on_message(fmt::format("ranks: {}", ranks));
        int working_ranks = ranks - 1;
        totals = study.lead([&](const Exchange& exchange) {
            serve(exchange, working_ranks);
            return working_ranks > 0;
        });
    } else {
        study.assist(ask_leader);
        send("", 0, farewell_tag);
    }
    MPI_Finalize();
    return totals;
}

}  // namespace

bool has_mpi() {
    return true;
}

void abort_cluster(int status) {
    int has_started = 0;
    int has_ended = 0;
    MPI_Initialized(&has_started);
    MPI_Finalized(&has_ended);
    if (has_started != 0 && has_ended == 0) MPI_Abort(MPI_COMM_WORLD, status);
}

#else
namespace {

std::optional<std::vector<ResultRow>> run_on_ranks(const Config& /*config*/, const RunOptions& /*options*/) {
    refuse("this build has no MPI, so every rank would take the same shots; build with MPI, or start one copy");
}

}  // namespace

bool has_mpi() {
    return false;
}

void abort_cluster(int /*status*/) {}

#endif

std::optional<std::vector<ResultRow>> run_on_cluster(const Config& config, const RunOptions& options) {
    // MPI is started only under a launcher, so that use on one machine needs none of its daemons.
    if (has_mpi() ? Launch{}.may_be_one_of_many() : Launch{}.is_one_of_many()) return run_on_ranks(config, options);
    return Study(config, options).lead();
}

}  // namespace chromasweep
