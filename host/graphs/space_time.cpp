#include "host/graphs/space_time.h"

#include "host/graphs/graph_decoder.h"
#include "lattices/base/refuse.h"

namespace chromasweep {

ToricProblem toric_problem(const Plan& plan, size_t restriction, uint32_t cycles, double p, double q) {
    const Restriction& part = plan.restrictions.parts[restriction];
    const Csr& boundary = plan.restrictions.complex->boundary[plan.restrictions.type];
    const std::vector<uint32_t> multiplicity = multiplicities(*plan.code, plan.restrictions, part);

    ToricProblem problem;
    Csr faults(cycles * part.checks);
    for (uint32_t cycle = 0; cycle < cycles; ++cycle) {
        for (uint32_t qubit = 0; qubit < part.qubits; ++qubit) {
            for (uint32_t check : boundary[part.first_qubit + qubit]) {
                faults.entries.push_back(cycle * part.checks + check - part.first_check);
            }
            faults.end_row();
            problem.error_probabilities.push_back(effective_noise(p, multiplicity[qubit]));
        }
    }
    for (uint32_t row = 0; q > 0 && row < (cycles - 1) * part.checks; ++row) {
        faults.add_row({row, row + part.checks});
        problem.error_probabilities.push_back(q);
    }
    Csr checks = faults.transposed();
    problem.checks = {checks.columns, std::move(checks.offsets), std::move(checks.entries)};
    return problem;
}

HostToricDecoder space_time_decoder(std::shared_ptr<const Plan> plan, ToricDecoderFactory factory, double p, double q) {
    struct Made {
        uint32_t cycles = 0;
        std::vector<double> weights;  // By column.
        std::unique_ptr<ToricDecoder> decoder;
    };
    const auto all_made = std::make_shared<std::vector<Made>>(plan->restrictions.parts.size());
    return [plan = std::move(plan), factory = std::move(factory), p, q, all_made](
               size_t restriction, uint32_t cycles, std::span<const Indices> events,
               std::span<std::optional<Indices>> corrections, std::span<double> weights) {
        Made& made = (*all_made)[restriction];
        if (made.cycles != cycles) {
            const ToricProblem problem = toric_problem(*plan, restriction, cycles, p, q);
            made = {cycles, problem.error_probabilities, factory(problem)};
            for (double& weight : made.weights) weight = log_odds_against(weight);
        }
        if (!made.decoder) refuse("the toric decoder's factory returned no decoder");
        for (std::optional<Indices>& correction : corrections) correction.reset();
        made.decoder->decode_batch(events, corrections);

        const uint32_t qubits = plan->restrictions.parts[restriction].qubits;
        for (size_t shot = 0; shot < corrections.size(); ++shot) {
            std::optional<Indices>& correction = corrections[shot];
            if (!correction) continue;
            for (uint32_t column : *correction) {
                if (column >= made.weights.size())
                    refuse("the toric decoder flipped column {} of {}", column, made.weights.size());
                weights[shot] += made.weights[column];
            }
            if (cycles == 1) continue;
            std::erase_if(*correction, [&](uint32_t column) { return column >= cycles * qubits; });
            for (uint32_t& column : *correction) column %= qubits;
        }
    };
}

}  // namespace chromasweep
