// The scorer of a detector error model, whose sites are its errors.
#pragma once

#include "host/dem/dem_worker.h"
#include "host/memory_experiments/scorer.h"

namespace chromasweep {

/// A model and what is derived from it, which the scorers of all threads share.
struct DemSetup {
    DemSetup(DetectorErrorModel given, const ConcatenatedSettings& settings);

    DetectorErrorModel model;
    DemPlan plan;
    FaultRates rates;
};

class DemScorer final : public Scorer {
public:
    DemScorer(std::shared_ptr<const DemSetup> setup, std::function<void()> poll)
        : setup_(std::move(setup)), worker_(setup_->plan, std::move(poll)) {}

    const FaultRates& rates() const override { return setup_->rates; }
    void score(std::span<const FaultList> shots, std::span<uint8_t> outcomes) override;
    std::string describe(const FaultList& shot) const override;

private:
    const std::shared_ptr<const DemSetup> setup_;
    DemWorker worker_;
    std::vector<Indices> events_;
    std::vector<std::optional<Prediction>> predictions_;
};

}  // namespace chromasweep
