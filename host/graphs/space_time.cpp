#include "host/graphs/space_time.h"

#include <algorithm>
#include <cmath>

#include "host/graphs/graph_decoder.h"
#include "host/support/matrices.h"
#include "lattices/base/refuse.h"

namespace chromasweep {
namespace {

/// In the original lattice, each edge counts as one qubit with the mean rate of those around it.
std::vector<double> toric_qubit_rates(const RestrictionPlan& plan, const Restriction& part, const Rates& p) {
    const Csr qubits = physical_qubits(*plan.code, plan.restrictions, part);
    std::vector<double> rates(part.qubits);
    for (uint32_t edge = 0; edge < part.qubits; ++edge) {
        const auto count = static_cast<double>(qubits[edge].size());
        double log_bias = 0;
        for (uint32_t qubit : qubits[edge]) log_bias += std::log1p(-2 * p[qubit]) / count;
        const double mean = p.is_even() ? p[0] : -std::expm1(log_bias) / 2;
        rates[edge] = effective_noise(mean, plan.restrictions.decode_on == DecodeOn::original ? 1 : count);
    }
    return rates;
}

std::vector<double> toric_check_rates(const RestrictionPlan& plan, const Restriction& part, const Rates& q) {
    std::vector<double> rates(part.checks);
    const Csr& targets = plan.restrictions.targets;
    for (uint32_t check = 0; check < targets.rows(); ++check) {
        for (uint32_t target : targets[check]) {
            const uint32_t place = target / Restrictions::copy_stride - part.first_check;
            if (place < part.checks) rates[place] = q[check];
        }
    }
    return rates;
}

/// A toric qubit is erased if any of the code's qubits on it is.
std::vector<Indices> erased_columns(const Csr& toric_qubits_of, std::span<const Indices> erased) {
    std::vector<Indices> all(erased.size());
    for (size_t shot = 0; shot < erased.size(); ++shot) {
        Indices& columns = all[shot];
        for (uint32_t place : erased[shot]) {
            const uint32_t first = place / toric_qubits_of.rows() * toric_qubits_of.columns;
            for (uint32_t qubit : toric_qubits_of[place % toric_qubits_of.rows()]) columns.push_back(first + qubit);
        }
        std::ranges::sort(columns);
        columns.erase(std::unique(columns.begin(), columns.end()), columns.end());
    }
    return all;
}

/// For each column, the share of its weight that is left when one of its qubits has `rate` in place of p.
std::vector<double> kept_shares(std::vector<double> weights, double p, double rate) {
    constexpr double most_share = 4;
    for (double& weight : weights) {
        const double bias = std::min(1.0, std::tanh(weight / 2) * (1 - 2 * rate) / std::max(1 - 2 * p, 1e-9));
        weight = std::min(most_share, log_odds_against((1 - bias) / 2) / std::max(weight, 1e-9));
    }
    return weights;
}

}  // namespace

ToricProblem toric_problem(const RestrictionPlan& plan, size_t restriction, uint32_t cycles, const Rates& p,
                           const Rates& q) {
    const Restriction& part = plan.restrictions.parts[restriction];
    const Csr& boundary = plan.restrictions.complex->boundary[plan.restrictions.type];
    const std::vector<double> qubit_rates = toric_qubit_rates(plan, part, p);
    const std::vector<double> check_rates = toric_check_rates(plan, part, q);

    ToricProblem problem;
    Csr faults(cycles * part.checks);
    for (uint32_t cycle = 0; cycle < cycles; ++cycle) {
        for (uint32_t qubit = 0; qubit < part.qubits; ++qubit) {
            for (uint32_t check : boundary[part.first_qubit + qubit]) {
                faults.entries.push_back(cycle * part.checks + check - part.first_check);
            }
            faults.end_row();
            problem.error_probabilities.push_back(qubit_rates[qubit]);
        }
    }
    for (uint32_t row = 0; q.most() > 0 && row < (cycles - 1) * part.checks; ++row) {
        faults.add_row({row, row + part.checks});
        problem.error_probabilities.push_back(check_rates[row % part.checks]);
    }
    problem.checks = sparse_matrix_of(faults.transposed());
    return problem;
}

HostToricDecoder space_time_decoder(const RestrictionPlan& plan, ToricDecoderFactory factory,
                                    const EngineOptions& options) {
    struct Made {
        uint32_t cycles = 0;
        std::vector<double> weights;  // By column.
        std::unique_ptr<ToricDecoder> decoder;
        Csr toric_qubits_of = {};  // Made for the first erasures.
    };
    const auto all_made = std::make_shared<std::vector<Made>>(plan.restrictions.parts.size());
    return [&plan, factory = std::move(factory), p = options.p, q = options.q, erased_rate = options.erased_rate,
            all_made](size_t restriction, uint32_t cycles, std::span<const Indices> events,
                      std::span<const Indices> erased, std::span<std::optional<Indices>> corrections,
                      std::span<double> weights) {
        Made& made = (*all_made)[restriction];
        if (made.cycles != cycles) {
            const ToricProblem problem = toric_problem(plan, restriction, cycles, p, q);
            made = {cycles, problem.error_probabilities, factory(problem)};
            for (double& weight : made.weights) weight = log_odds_against(weight);
        }
        if (!made.decoder) refuse("the toric decoder's factory returned no decoder");
        for (std::optional<Indices>& correction : corrections) correction.reset();
        const Restriction& part = plan.restrictions.parts[restriction];
        std::vector<Indices> columns;
        if (erased.empty()) {
            made.decoder->decode_batch(events, corrections);
        } else {
            auto* decoder = dynamic_cast<ErasureDecoder*>(made.decoder.get());
            if (!decoder) refuse("a toric decoder of your own cannot take erasures");
            if (made.toric_qubits_of.rows() == 0) {
                made.toric_qubits_of = physical_qubits(*plan.code, plan.restrictions, part).transposed();
                if (erased_rate != 0.5) decoder->kept_shares = kept_shares(made.weights, p.mean(), erased_rate);
            }
            columns = erased_columns(made.toric_qubits_of, erased);
            decoder->decode_erased(events, columns, corrections);
        }

        const uint32_t qubits = part.qubits;
        for (size_t shot = 0; shot < corrections.size(); ++shot) {
            std::optional<Indices>& correction = corrections[shot];
            if (!correction) continue;
            for (uint32_t column : *correction) {
                if (column >= made.weights.size())
                    refuse("the toric decoder flipped column {} of {}", column, made.weights.size());
                if (columns.empty() || !std::ranges::binary_search(columns[shot], column))
                    weights[shot] += made.weights[column];
            }
            if (cycles == 1) continue;
            std::erase_if(*correction, [&](uint32_t column) { return column >= cycles * qubits; });
            for (uint32_t& column : *correction) column %= qubits;
        }
    };
}

}  // namespace chromasweep
