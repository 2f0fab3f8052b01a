// The referee of a detector error model, whose sites are its errors.
#pragma once

#include "host/memory_experiments/scorer.h"
#include "host/dem/dem_worker.h"

namespace chromasweep {

/// A model and what is derived from it, which the referees of all threads share.
struct ModelSetup {
    ModelSetup(ErrorModel given, const ConcatenatedSettings& settings, bool has_heralds);

    ErrorModel model;
    ModelPlan plan;
    HitRates rates;
};

class ModelReferee final : public Referee {
public:
    ModelReferee(std::shared_ptr<const ModelSetup> setup, std::function<void()> poll)
        : setup_(std::move(setup)), worker_(setup_->plan, std::move(poll)) {}

    const HitRates& rates() const override { return setup_->rates; }
    void judge(std::span<const Hits> shots, std::span<uint8_t> verdicts) override;
    std::string describe(const Hits& shot) const override;

private:
    const std::shared_ptr<const ModelSetup> setup_;
    ModelWorker worker_;
    std::vector<Indices> events_;
    std::vector<std::optional<Prediction>> predictions_;
};

}  // namespace chromasweep
