#include "host/backends/engine_pool.h"

#include <atomic>
#include <utility>

#include "host/backends/ram.h"
#include "host/decoders/decoder_json.h"
#include "host/support/machine.h"
#include "host/support/numbers.h"
#include "kernels/plan/experiment.h"
#include "lattices/base/refuse.h"

namespace chromasweep {
namespace {

/// Without p, matching weighs edges as it would for this noise.
constexpr double default_p = 0.01;
constexpr size_t few_shots = 128;
constexpr size_t many_shots = 32768;

ResolvedDecoder resolve_options(const CssCode& code, const DecoderOptions& options) {
    DecoderSpec spec = parse_decoder(options.decoder);
    spec.toric_decoder = options.toric_decoder;
    return resolve(spec, code.kind, outline_of(code.lattice));
}

std::optional<Rates> rates_of(std::optional<double> one, std::vector<double> each, std::string_view name, size_t sites,
                              std::string_view site) {
    if (each.empty()) return one ? std::optional<Rates>(checked_probability(*one, name)) : std::nullopt;
    if (one) refuse("give {} as one number or as a rate for each {}, not both", name, site);
    if (each.size() != sites) refuse("{} has {} rates, but the code has {} {}s", name, each.size(), sites, site);
    for (size_t i = 0; i < sites; ++i) {
        each[i] = checked_probability(each[i], is_probability(each[i]) ? "" : fmt::format("{}[{}]", name, i));
    }
    return Rates(std::move(each));
}

}  // namespace

EnginePool::EnginePool(const std::shared_ptr<const CssCode>& code, const DecoderOptions& options)
    : decoder_(resolve_options(*code, options)),
      placement_(place(options.resources, decoder_)),
      poll_(options.resources.poll),
      engines_(
          [this](const Purpose& purpose) {
              require_ram(purpose.held_shots, purpose.cycles);
              return make_engine(purpose);
          },
          poll_) {
    const std::optional<Rates> p = rates_of(options.p, options.qubit_rates, "p", code->qubits(), "qubit");
    const std::optional<Rates> q = rates_of(options.q, options.check_rates, "q", code->checks.rows(), "check");
    if (decoder_.row->rates == DecoderRow::Rates::needed && !p) {
        refuse("{} needs p, the error rate that it should assume", decoder_.label());
    }
    was_given_noise_ = p || q;
    p_ = p.value_or(default_p);
    q_ = q.value_or(p_.mean());
    plan_ = decoder_.make_plan(code);
    backend_ = make_backend(placement_, plan_);
}

EngineOptions EnginePool::options() const {
    return {.p = p_, .q = q_, .poll = polling(poll_)};
}

std::vector<std::string> EnginePool::warnings(size_t cycles) const {
    std::vector<std::string> sentences = idle_options(decoder_, cycles);
    if (was_given_noise_ && decoder_.row->rates == DecoderRow::Rates::ignored) {
        const std::string others =
            alternatives(decoder_, [](const DecoderRow& row) { return row.rates != DecoderRow::Rates::ignored; });
        sentences.push_back(fmt::format("p and q have no effect on {}, which assumes no noise{}", decoder_.label(),
                                        decoder_.row->is_suggested ? fmt::format("; {} uses them", others) : ""));
    }
    if (decoder_.min_gap()) sentences.emplace_back(idle_min_gap);
    for (const std::string& warning : {plan_->warning, placement_.warning}) {
        if (!warning.empty()) sentences.push_back(warning);
    }
    return sentences;
}

void EnginePool::check_cycles(size_t cycles) const {
    if (cycles < 1 || cycles > max_cycles) refuse("cycles is {}, but must be 1 to {}", cycles, max_cycles);
    check_history_length(plan_->shape, decoder_, cycles);
}

size_t EnginePool::io_bytes(size_t cycles) const {
    return record_bytes(cycles * code().checks.rows()) + record_bytes(code().qubits());
}

size_t EnginePool::shots_per_call(size_t cycles) const {
    const bool is_gpu = placement_.is_on_gpu();
    const size_t most_bytes = is_gpu ? most_gpu_record_bytes : size_t{16} << 20;
    const size_t each = std::clamp<size_t>(most_bytes / io_bytes(cycles), block_shots, is_gpu ? many_shots : 2048);
    const size_t shots = each / block_shots * block_shots * placement_.engines();
    require_memory(static_cast<double>(shots) * static_cast<double>(io_bytes(cycles)), "a batch of records");
    return shots;
}

EnginePool::Purpose EnginePool::purpose_of(size_t shots, size_t cycles) const {
    if (placement_.is_on_gpu()) {
        const size_t most = shots <= few_shots ? few_shots : shots <= 16 * few_shots ? 16 * few_shots : many_shots;
        return {most, cycles, most, true};
    }
    if (shots <= few_shots) return {few_shots, cycles, 1};
    return {many_shots, cycles, placement_.threads * engine_lanes(plan_->shape)};
}

void EnginePool::require_ram(size_t shots, size_t cycles) const {
    if (placement_.is_on_gpu()) {
        const size_t pinned =
            std::min(shots * io_bytes(cycles), std::max(most_gpu_record_bytes, 32 * io_bytes(cycles)));
        return require_memory(static_cast<double>(engines_per_gpu * pinned), "staging these records for the GPU");
    }
    const BatchShape shape = plan_->shape;
    const size_t engines = (shots + engine_lanes(shape) - 1) / engine_lanes(shape);
    require_memory(static_cast<double>(engines) * engine_bytes(shape, decoder_, cycles, p_.mean() + q_.mean()),
                   "decoding these shots");
}

std::unique_ptr<Engine> EnginePool::make_engine(Purpose purpose, bool is_stream) const {
    EngineOptions sized = options();
    sized.most_shots = purpose.most_shots;
    sized.is_noisy = is_stream || purpose.cycles > 1;
    if (purpose.has_gaps) sized.gaps = std::make_shared<std::vector<double>>();
    sized.io_bytes = io_bytes(purpose.cycles);
    return backend_->make_engine(std::move(sized));
}

std::vector<double> EnginePool::history(const NoiseModel& noise, size_t shots) {
    if (!decoder_.row->is_local)
        refuse("{} waits for the last cycle, so only local decoders have a history", decoder_.label());
    require_ram(std::min<size_t>(shots, size_t{block_shots} * placement_.engines()), 2);
    std::vector<std::atomic<uint64_t>> violated;
    EngineOptions watched = options();
    watched.most_shots = shots;
    watched.is_noisy = watched.has_history = true;
    placement_.falling_back([&] {
        violated = std::vector<std::atomic<uint64_t>>(noise.cycles);
        WorkerPool<Engine> engines([&](int /*purpose*/) { return backend_->make_engine(watched); }, poll_);
        engines.for_each_batch(shots, placement_.engines(), [&](Engine& engine, size_t first, uint32_t count) {
            const auto add = [&](const Batch& batch, uint32_t cycle) {
                violated[cycle] += engine.violated_checks(batch);
            };
            Experiment{{&engine}, noise.cycles, sampled(noise), {}, add, false}.run(first, first + count);
        });
    });
    const BatchShape shape = plan_->shape;
    const auto all = static_cast<double>(shots * (plan_->next ? shape.checks : shape.toric_checks));
    std::vector<double> shares(violated.size());
    for (size_t cycle = 0; cycle < violated.size(); ++cycle) shares[cycle] = static_cast<double>(violated[cycle]) / all;
    return shares;
}

std::vector<std::unique_ptr<Engine>> EnginePool::engines_for(size_t shots) const {
    if (shots == 0) refuse("a stream needs at least one shot");
    require_ram(shots, decoder_.row->is_local ? 2 : 1);
    std::vector<std::unique_ptr<Engine>> engines;
    for (size_t held = 0; held < shots; held += engines.back()->capacity()) {
        engines.push_back(make_engine({shots - held, 1}, true));
    }
    return engines;
}

}  // namespace chromasweep
