#include "host/dem/dem_problem.h"

#include <algorithm>
#include <map>

#include "host/dem/error_parts.h"

namespace chromasweep {
namespace {

/// Gathers errors with the same effect into one member of an ErrorSet.
class Gatherer {
public:
    explicit Gatherer(ErrorSet& set) : set_(set) {}

    /// `effect` is the signature of the rows with the observables. Returns the member, and whether it is new.
    std::pair<uint32_t, bool> add(std::span<const uint32_t> rows, uint64_t effect, double probability,
                                  std::span<const uint32_t> heralds) {
        const auto [place, is_new] = known_.try_emplace(effect, set_.syndromes.rows());
        if (is_new) set_.syndromes.add_row(rows);
        set_.probabilities.resize(set_.syndromes.rows());
        double& prior = set_.probabilities[place->second];
        if (heralds.empty()) prior = either(prior, probability);
        for (uint32_t herald : heralds) heralded_[{herald, place->second}] += probability;
        return {place->second, is_new};
    }

    /// The errors of one herald exclude each other, and one of them has happened if it has fired.
    void add_evidence(std::span<const double> events, std::vector<Reweighed> Evidence::* list,
                      DemProblem& result) const {
        for (const auto& [key, probability] : heralded_) {
            const auto [herald, member] = key;
            const double given = either(set_.probabilities[member], std::min(0.5, probability / events[herald]));
            (result.heralds[herald].*list).push_back({member, weight_of(given)});
        }
    }

private:
    ErrorSet& set_;
    std::unordered_map<uint64_t, uint32_t> known_;
    std::map<std::pair<uint32_t, uint32_t>, double> heralded_;
};

}  // namespace

DemProblem problem_of(const DetectorErrorModel& model, std::span<const int8_t> marks, bool with_causes,
                      bool has_heralds) {
    ErrorSplitter splitter(model, marks);
    const int bases = splitter.bases_with_observables();
    const uint32_t detectors = model.detectors.columns;
    DemProblem result{{{Csr(detectors), {}}, {}, 3, {Csr(detectors), {}}}, Csr(model.observables.columns), {}, {}};
    ColoredProblem& problem = result.problem;
    for (int8_t mark : marks)
        problem.colors.push_back(mark >= 0 && bases >> mark / 3 & 1 ? mark % 3 : ColoredProblem::uncolored);

    Gatherer columns(problem.columns);
    Gatherer causes(problem.causes);
    Csr columns_of;  // By cause.
    std::vector<double> chances_of_heralds(has_heralds ? detectors : 0);
    Indices heralds, both, own_columns;
    for (uint32_t error = 0; error < model.detectors.rows(); ++error) {
        const double probability = model.probabilities[error];
        const ByBasis flips = splitter.observables(error);
        for (Indices* list : {&heralds, &both, &own_columns}) list->clear();
        for (uint32_t detector : model.detectors[error]) {
            if (!has_heralds || marks[detector] != DetectorLabels::ignored) continue;
            heralds.push_back(detector);
            chances_of_heralds[detector] += probability;
        }
        for (int basis = 0; basis < 2; ++basis) {
            const auto part = splitter.detectors(error, basis);
            if (part.empty() || !(bases >> basis & 1)) continue;
            const uint64_t effect = with_observables(splitter.signature(error, basis), flips[basis]);
            const auto [column, is_new] = columns.add(part, effect, probability, heralds);
            own_columns.push_back(column);
            if (!is_new) continue;
            result.observables.add_row(flips[basis]);
            result.lines.push_back(model.lines[error]);
        }
        if (!with_causes) continue;
        std::ranges::merge(splitter.detectors(error, 0), splitter.detectors(error, 1), std::back_inserter(both));
        const uint64_t effect = with_observables(signature_of(both), model.observables[error]);
        if (!both.empty() && causes.add(both, effect, probability, heralds).second) columns_of.add_row(own_columns);
    }
    columns.add_evidence(chances_of_heralds, &Evidence::columns, result);
    causes.add_evidence(chances_of_heralds, &Evidence::causes, result);
    columns_of.columns = problem.columns.syndromes.rows();
    if (with_causes) problem.causes_of = columns_of.transposed();
    return result;
}

}  // namespace chromasweep
