#include "tests/support/trial.h"

#include <fmt/format.h>

#include <numeric>

#include "host/automata/probe_automaton.h"
#include "host/decoders/automaton_rows.h"
#include "host/memory_experiments/sampler.h"
#include "kernels/backends/cpu_backend.h"
#include "kernels/backends/reference_backend.h"
#include "kernels/plan/records.h"

namespace chromasweep {

Bits random_bits(size_t count, double p, std::mt19937_64& random) {
    Bits bits(count);
    for (uint8_t& bit : bits) bit = std::bernoulli_distribution(p)(random) ? 1 : 0;
    return bits;
}

size_t rank_of(const Csr& matrix) {
    std::vector<std::vector<std::pair<size_t, uint64_t>>> pivots(matrix.columns);
    size_t rank = 0;
    for (uint32_t index = 0; index < matrix.rows(); ++index) {
        std::vector<uint64_t> row((matrix.columns + 63) / 64);
        for (uint32_t column : matrix[index]) row[column / 64] ^= uint64_t{1} << column % 64;
        for (size_t word = 0; word < row.size();) {
            if (row[word] == 0) {
                ++word;
            } else if (auto& pivot = pivots[word * 64 + std::countr_zero(row[word])]; pivot.empty()) {
                for (size_t i = word; i < row.size(); ++i) {
                    if (row[i] != 0) pivot.emplace_back(i, row[i]);
                }
                ++rank;
                break;
            } else {
                // A pivot has few words that are not zero.
                for (const auto& [i, bits] : pivot) row[i] ^= bits;
            }
        }
    }
    return rank;
}

bool commute(const Csr& a, const Csr& b) {
    const Csr rows_at = b.transposed();
    Bits overlaps(b.rows());
    for (uint32_t row = 0; row < a.rows(); ++row) {
        for (uint32_t column : a[row]) {
            for (uint32_t other : rows_at[column]) overlaps[other] ^= 1;
        }
        for (uint32_t column : a[row]) {
            if (std::ranges::any_of(rows_at[column], [&](uint32_t other) { return overlaps[other]; })) return false;
        }
    }
    return true;
}

LatticeDescription shuffled_kuhn_torus(const std::vector<int>& sides, uint64_t seed) {
    const auto d = static_cast<int>(sides.size());
    std::mt19937_64 random(seed);
    std::vector<uint32_t> numbers(std::accumulate(sides.begin(), sides.end(), 1, std::multiplies<>()));
    std::iota(numbers.begin(), numbers.end(), 0);
    std::ranges::shuffle(numbers, random);
    // In 3D the generators are those of bcc, so that the natural directions apply and the periods are oblique.
    const auto generator = [&](int i, int axis) { return d == 3 ? (i == axis ? -1 : 1) : (i == axis ? 1 : 0); };

    LatticeDescription lattice{d, {}, {}, std::vector<Point>(numbers.size(), Point{}), std::vector<Point>(d, Point{}),
                               {}};
    std::vector<std::vector<uint32_t>> simplices;
    std::vector<int> order(d);
    std::iota(order.begin(), order.end(), 0);
    for (size_t place = 0; place < numbers.size(); ++place) {
        std::vector<int> site;
        for (size_t rest = place; std::ssize(site) < d; rest /= sides[site.size() - 1]) {
            site.push_back(static_cast<int>(rest % sides[site.size()]));
        }
        for (int i = 0; i < d * d; ++i) {
            lattice.coordinates[numbers[place]][i % d] += site[i / d] * generator(i / d, i % d);
            lattice.periods[i / d][i % d] = sides[i / d] * generator(i / d, i % d);
        }
        do {
            std::vector<int> corner = site;
            std::vector<uint32_t>& simplex = simplices.emplace_back(1, numbers[place]);
            for (int step : order) {
                corner[step] = (corner[step] + 1) % sides[step];
                size_t index = 0;
                for (int i = d - 1; i >= 0; --i) index = index * sides[i] + corner[i];
                simplex.push_back(numbers[index]);
            }
            std::ranges::shuffle(simplex, random);
        } while (std::ranges::next_permutation(order).found);
    }
    std::ranges::shuffle(simplices, random);
    for (const auto& simplex : simplices) {
        lattice.simplices.insert(lattice.simplices.end(), simplex.begin(), simplex.end());
    }
    return lattice;
}

std::string refusal_of(const std::function<void()>& action) {
    try {
        action();
    } catch (const std::invalid_argument& refusal) {
        return refusal.what();
    }
    return "(accepted)";
}

std::unique_ptr<Engine> Trial::engine(const Backend& backend, uint64_t most_shots) const {
    EngineOptions options = this->options();
    options.most_shots = most_shots;
    options.io_bytes = record_bytes(size_t{noise.cycles} * code->checks.rows()) + record_bytes(code->qubits());
    return backend.make_engine(options);
}

std::vector<uint8_t> Trial::syndromes(size_t shots, std::vector<uint8_t>* errors) const {
    SampledShots records = Sampler(code, noise).sample(0, shots)[0];
    if (errors) *errors = records.errors;
    return std::move(records.syndromes);
}

Outcome Trial::decode(const Backend& backend, std::span<const uint8_t> records, Wanted wanted) const {
    const size_t stride = record_bytes(size_t{noise.cycles} * code->checks.rows());
    const size_t shots = records.size() / stride;
    const size_t qubit_bytes = wanted == Wanted::corrections ? record_bytes(code->qubits()) : 0;
    const size_t logical_bytes = record_bytes(code->logicals.rows());
    Outcome outcome{std::vector<uint8_t>(shots * qubit_bytes), std::vector<uint8_t>(shots * logical_bytes),
                    std::vector<uint8_t>(shots)};
    const std::unique_ptr<Engine> made = engine(backend, shots);
    for (size_t first = 0; first < shots; first += made->capacity()) {
        const size_t count = std::min<size_t>(made->capacity(), shots - first);
        made->begin(static_cast<uint32_t>(count), wanted);
        // These are not the erasures behind the records, but they must mislead every backend alike.
        std::vector<uint8_t> erasures(
            noise.erasures.is_empty() ? 0 : count * record_bytes(size_t{noise.cycles} * code->qubits()));
        for (size_t i = 0; i < erasures.size(); ++i)
            erasures[i] = 1U << (first * erasures.size() / count + i) * 2654435761 % 61 % 8;
        made->feed(records.subspan(first * stride, count * stride), noise.cycles, true, erasures);
        made->collect({std::span(outcome.corrections).subspan(first * qubit_bytes, count * qubit_bytes),
                       std::span(outcome.observables).subspan(first * logical_bytes, count * logical_bytes),
                       std::span(outcome.status).subspan(first, count)});
    }
    return outcome;
}

void Trial::expect_outcome(const Backend& backend, std::span<const uint8_t> records, Outcome expected) const {
    EXPECT_TRUE(decode(backend, records) == expected) << expected.status.size() << " shots: corrections";
    expected.corrections.clear();
    EXPECT_TRUE(decode(backend, records, Wanted::observables) == expected)
        << expected.status.size() << " shots: observables";
}

void Trial::expect_as_reference(const Backend& backend, size_t shots) const {
    const auto reference = make_reference_backend(plan);
    EXPECT_TRUE(engine(backend, shots)->run(noise, 0, shots) == engine(*reference, shots)->run(noise, 0, shots))
        << shots << " shots: counts";
    const std::vector<uint8_t> records = syndromes(shots);
    expect_outcome(backend, records, decode(*reference, records));
    if (noise.cycles > 1 && decoder.row->is_local) {
        const auto history_on = [&](const Backend& one) {
            std::vector<uint64_t> violated(noise.cycles);
            EngineOptions watched = options();
            watched.most_shots = shots;
            watched.has_history = true;
            const auto made = one.make_engine(watched);
            const auto count = [&](const Batch& batch, uint32_t cycle) {
                violated[cycle] += made->violated_checks(batch);
            };
            Experiment{{made.get()}, noise.cycles, sampled(noise), {}, count, false}.run(0,
                                                                                         std::min<size_t>(shots, 40));
            return violated;
        };
        EXPECT_EQ(history_on(backend), history_on(*reference));
    }
}

void Trial::expect_corrected(const std::vector<Indices>& errors) const {
    const auto records_of = [&](const Csr& matrix) {
        const Csr rows_at = matrix.transposed();
        const size_t stride = record_bytes(matrix.rows());
        std::vector<uint8_t> records(errors.size() * stride);
        for (size_t shot = 0; shot < errors.size(); ++shot) {
            for (uint32_t qubit : errors[shot]) {
                for (uint32_t row : rows_at[qubit]) flip_bit(records, shot * stride * 8 + row);
            }
        }
        return records;
    };
    const Outcome outcome = decode(*make_cpu_backend(plan), records_of(code->checks));
    EXPECT_TRUE(is_zero(outcome.status));
    EXPECT_TRUE(outcome.observables == records_of(code->logicals));
}

void Trial::expect_corrected_up_to(size_t weight) const {
    std::vector<Indices> errors;
    const std::function<void(const Indices&)> extend = [&](const Indices& error) {
        errors.push_back(error);
        if (errors.size() > 30000) expect_corrected(std::exchange(errors, {}));
        for (uint32_t qubit = 0; error.size() < weight && qubit < (error.empty() ? code->qubits() : error.back());
             ++qubit) {
            Indices longer = error;
            longer.push_back(qubit);
            extend(longer);
        }
    };
    extend({});
    expect_corrected(errors);
}

Counts Trial::run(uint64_t shots) const {
    Counts total;
    for (const Counts& counts : engine(*make_cpu_backend(plan), shots)->run(noise, 0, shots)) total += counts;
    return total;
}

LatticeDescription shuffled(LatticeDescription lattice, uint64_t seed) {
    std::mt19937_64 random(seed);
    Indices numbers(lattice.colors.size());
    std::iota(numbers.begin(), numbers.end(), 0);
    std::ranges::shuffle(numbers, random);
    const size_t corners = lattice.dimension + 1;
    for (size_t top = lattice.simplices.size() / corners; top > 1; --top) {
        std::ranges::swap_ranges(std::span(lattice.simplices).subspan((top - 1) * corners, corners),
                                 std::span(lattice.simplices).subspan(random() % (top - 1) * corners, corners));
    }
    for (uint32_t& vertex : lattice.simplices) vertex = numbers[vertex];
    for (uint32_t& vertex : lattice.boundaries) vertex = numbers[vertex];
    return {lattice.dimension, lattice.simplices, {}, {}, {}, {}, lattice.boundaries};
}

Trial probe_trial(const std::shared_ptr<const CssCode>& code, std::string_view options, double p, uint32_t cycles,
                  double erasure) {
    return {code, traced_decoder(probe_automaton(), *code, options), p, cycles > 1 ? p : 0, cycles, erasure};
}

std::vector<std::string> sweep_options(const std::string& more) {
    std::vector<std::string> options;
    for (const char* decode_on : {"original", "restricted"}) {
        for (const char* rule : {"trailing", "greedy"}) {
            for (const char* directions : {"rotating", "fixed"}) {
                options.push_back(fmt::format(R"({{"decode_on": "{}", "rule": "{}", "directions": "{}", {}}})",
                                              decode_on, rule, directions, more));
            }
        }
    }
    return options;
}

}  // namespace chromasweep
