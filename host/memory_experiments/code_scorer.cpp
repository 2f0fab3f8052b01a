#include "host/memory_experiments/code_scorer.h"

namespace chromasweep {
namespace {

std::vector<std::shared_ptr<const CssCode>> codes_of(const Sectors& sectors) {
    std::vector<std::shared_ptr<const CssCode>> codes;
    for (const auto& sector : sectors) codes.push_back(sector->plan->code);
    return codes;
}

}  // namespace

CodeScorer::CodeScorer(Sectors sectors, const MemoryNoise& noise, std::function<void()> poll)
    : sectors_(std::move(sectors)), parameters_(noise), poll_(std::move(poll)), noise_(codes_of(sectors_), noise) {
    make_engines();
}

void CodeScorer::make_engines() {
    const MemoryNoise& noise = parameters_;
    engines_.clear();
    backends_.clear();
    experiment_ = {{}, noise.cycles, {}};
    for (int index = 0; index < std::ssize(sectors_); ++index) {
        const Sector& sector = *sectors_[index];
        if (noise.is_correlated) {
            // The host reads these after each step, so a GPU would only be in the way.
            const auto plan = std::make_shared<Plan>(sector.plan->code);
            backends_.push_back(
                make_backend(sector.placement.kind == BackendKind::cuda ? Placement{} : sector.placement, plan));
        }
        const EngineOptions options{.p = std::min(0.5, noise.pauli.rate(index, noise.p)),
                                    .q = noise.q,
                                    .most_shots = block_shots,
                                    .is_noisy = noise.cycles > 1,
                                    .poll = poll_};
        engines_.push_back((noise.is_correlated ? backends_.back() : sector.backend)->make_engine(options));
        experiment_.sectors.push_back(engines_.back().get());
    }
    if (noise.is_correlated) experiment_.most_shots = correlated_.emplace(sectors_, noise, poll_).capacity();
}

void CodeScorer::run(const std::function<FaultSource()>& make_faults, uint64_t first, std::span<uint8_t> outcomes) {
    try {
        run_once(make_faults(), first, outcomes);
    } catch (const GpuOutOfMemory& error) {
        for (const auto& sector : sectors_) {
            if (sector->placement.is_on_gpu()) sector->placement.leave_gpu(error);
        }
        make_engines();
        run_once(make_faults(), first, outcomes);
    }
}

void CodeScorer::run_once(FaultSource faults, uint64_t first, std::span<uint8_t> outcomes) {
    std::ranges::fill(outcomes, 0);
    experiment_.faults = std::move(faults);
    experiment_.after_batch = [&](const Batch& batch) {
        std::array<std::vector<uint8_t>, 2> statuses;
        if (correlated_) statuses = correlated_->correct(experiment_.sectors, batch);
        std::vector<uint8_t> own(batch.shots);
        for (size_t sector = 0; sector < engines_.size(); ++sector) {
            engines_[sector]->score(own);
            for (uint32_t shot = batch.skipped; shot < batch.shots; ++shot) {
                const int outcome = own[shot] | (correlated_ ? statuses[sector][shot] : 0);
                outcomes[batch.first_shot + shot - first] |=
                    (outcome != 0 ? x_failure << sector : 0) | (outcome & status_timeout ? timeout_failure : 0);
            }
        }
    };
    experiment_.run(first, first + outcomes.size());
}

}  // namespace chromasweep
