#include "host/experiments/workers.h"

#include <algorithm>

namespace chromasweep {
namespace {

struct Abandoned : std::exception {};

/// Long enough that asking for work costs nothing, and short enough that little is done past max_errors.
constexpr double seconds_per_work = 0.1;

}  // namespace

/// A thread's place on the stage of its task. There is one stage at a time, so that memory holds one lattice: the next
/// is built once every thread has left the last.
class Workers::Seat {
public:
    Seat(Workers& workers, const Task& task) : workers_(workers) {
        std::unique_lock lock(workers.stage_mutex_);
        std::shared_ptr<Stage>& stage = workers.stage_;
        const Placement& placement = workers.placements_[task.decoder];
        const auto is_right = [&] { return stage && stage->size == task.size && stage->decoder == task.decoder; };
        workers.seat_freed_.wait(lock,
                                 [&] { return !stage || stage->seats_taken < (is_right() ? placement.threads : 1); });
        if (!is_right()) {
            std::shared_ptr<const CssCode> code = stage && stage->size == task.size ? stage->plan->code : nullptr;
            stage.reset();
            if (!code) code = workers.config_.code.build(task.size);
            const auto plan = make_plan(code, workers.config_.decoders[task.decoder].plan);
            stage = std::make_shared<Stage>(Stage{task.size, task.decoder, plan, make_backend(placement, plan)});
            workers.seat_freed_.notify_all();
        }
        ++stage->seats_taken;
    }
    Seat(Seat&&) = delete;

    ~Seat() {
        const std::scoped_lock lock(workers_.stage_mutex_);
        --workers_.stage_->seats_taken;
        workers_.seat_freed_.notify_all();
    }

    const Stage& stage() const { return *workers_.stage_; }

private:
    Workers& workers_;
};

Workers::Workers(const Config& config, const std::vector<Task>& tasks, const std::vector<Placement>& placements,
                 Exchange exchange)
    : config_(config), tasks_(tasks), placements_(placements), exchange_(std::move(exchange)) {
    running_ = std::ranges::max(placements, {}, &Placement::threads).threads;
    const auto run = [this] {
        std::exception_ptr failure;
        try {
            work();
        } catch (const Abandoned&) {  // NOLINT(bugprone-empty-catch): stopping was asked for.
        } catch (...) {
            failure = std::current_exception();
            is_stopping_ = true;
        }
        const std::scoped_lock lock(mutex_);
        if (!failure_) failure_ = failure;
        --running_;
        thread_ended_.notify_all();
    };
    try {
        for (size_t count = running_; count > 0; --count) threads_.emplace_back(run);
    } catch (...) {
        stop();
        throw;
    }
}

void Workers::work() {
    using Clock = std::chrono::steady_clock;
    const auto poll = [this] {
        if (is_stopping_.load(std::memory_order_relaxed)) throw Abandoned();
    };
    for (std::optional<Work> work = exchange_({}); work;) {
        poll();
        const uint64_t index = work->task;
        const Task& task = tasks_[index];
        const Seat seat(*this, task);
        const std::shared_ptr<const Plan>& plan = seat.stage().plan;
        const NoiseModel noise(*plan->code, work->p, work->q, task.cycles, work->seed, task.erasure);
        EngineOptions options = engine_options(config_.decoders[task.decoder], plan, work->p, work->q, poll);
        options.most_shots = config_.max_shots;
        options.is_noisy = task.cycles > 1;
        const std::unique_ptr<Engine> engine = seat.stage().backend->make_engine(std::move(options));
        while (work && work->task == index) {
            const Clock::time_point start = Clock::now();
            Report report{*work, engine->run(noise, work->first, work->end)};
            report.seconds = std::chrono::duration<double>(Clock::now() - start).count();
            const double growth = std::min(4.0, seconds_per_work / report.seconds);
            report.appetite =
                static_cast<uint64_t>(std::clamp(growth * static_cast<double>(report.blocks.size()), 1.0, 65536.0));
            // A GPU takes hardly longer for a full batch than for one block.
            report.appetite = std::max<uint64_t>(report.appetite, std::min(engine->capacity() / block_shots, 256U));
            work = exchange_(report);
        }
    }
}

bool Workers::wait_for(std::chrono::microseconds time) {
    std::unique_lock lock(mutex_);
    return thread_ended_.wait_for(lock, time, [&] { return running_ == 0; });
}

void Workers::stop() {
    is_stopping_ = true;
    for (std::thread& thread : threads_) thread.join();
    threads_.clear();
}

void Workers::rethrow() {
    const std::scoped_lock lock(mutex_);
    if (failure_) std::rethrow_exception(failure_);
}

}  // namespace chromasweep
