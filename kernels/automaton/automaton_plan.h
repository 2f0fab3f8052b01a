// The plans of the decoder `automaton`: as the toric decoder of the Restriction Decoder, or in front of another
// decoder.
#pragma once

#include "kernels/automaton/routine.h"
#include "kernels/automaton/site_graph.h"
#include "kernels/restriction/restriction_plan.h"
#include "kernels/restriction/schedule.h"
#include "kernels/restriction/watch_tables.h"

namespace chromasweep {

/// A batch on the CPU has several words only within these.
inline constexpr uint32_t most_automaton_shots = 8192, most_automaton_bytes = 256 << 20;

/// It is given the sites, for a program that is yet to be traced.
using ProgramSource = std::function<std::shared_ptr<const AutomatonProgram>(const SiteGraph&)>;

struct AutomatonPlan : RestrictionPlan {
    /// Refuses a program that lacks a case.
    /// Of the schedule, the number of directions is filled in: the program's lists of phases take their place.
    AutomatonPlan(const std::shared_ptr<const CssCode>& on, const RestrictionOptions& options, const Schedule& schedule,
                  const ProgramSource& get_program);

    ReferenceMaker reference(const EngineOptions& options) const override;
    const Plan& chosen_for(const EngineOptions& options) const override;
    uint32_t cpu_words(const EngineOptions& options, uint32_t lanes) const override;

    const LiftTables* watched_lift() const override { return watch.faces.empty() ? nullptr : &watch.lift; }

    bool reads_erasures() const { return regions[erased_region].sites > 0; }
    /// The fields whose copies change places in a step.
    uint32_t swaps_in(uint32_t list) const;

    SiteGraph graph;
    std::shared_ptr<const AutomatonProgram> program;
    Schedule schedule;
    /// By phase. For each site, the number of its case.
    std::vector<std::vector<uint16_t>> cases;
    std::vector<BoundPhase> phases;
    std::vector<Region> regions;
    /// Of the state of one word of shots.
    uint64_t words = 0;
    /// If erasures are read: for each toric qubit, the code's qubits that it stands for.
    Csr physical;
    WatchTables watch;
    /// Set if noisy cycles take another automaton. It is called when they first come.
    std::function<std::shared_ptr<const AutomatonPlan>()> make_noisy_plan;

private:
    Lazy<std::shared_ptr<const AutomatonPlan>> noisy_plan_;
};

/// An automaton on the code's own checks, and then another decoder.
struct AutomatonThenPlan : Plan {
    AutomatonThenPlan(std::shared_ptr<const AutomatonPlan> automaton, std::shared_ptr<const Plan> then);

    ReferenceMaker reference(const EngineOptions& options) const override;

    std::shared_ptr<const AutomatonPlan> first;
};

/// The words that the state has for one restricted syndrome, at most, if a code has about as many relations as checks.
uint64_t estimated_state(const std::vector<FieldLayout>& fields, uint64_t checks, uint64_t qubits);

}  // namespace chromasweep
