#include "chromasweep/model_decoder.h"

#include <fmt/ranges.h>

#include <atomic>
#include <cmath>
#include <mutex>

#include "host/backends/placement.h"
#include "host/backends/share_work.h"
#include "host/concatenated/concatenated.h"
#include "host/formats/records.h"
#include "host/models/model_problem.h"
#include "host/specs/config.h"
#include "host/support/machine.h"
#include "kernels/cpu/cpu_backend.h"
#include "lattices/base/refuse.h"

namespace chromasweep {

struct ModelDecoder::State {
    /// A thread takes so many shots at a time.
    static constexpr size_t batch = 64;

    ResolvedDecoder decoder;
    Placement placement;
    std::function<void()> poll;
    std::shared_ptr<const Stages> stages;
    Csr observables;

    std::mutex mutex;
    std::vector<std::unique_ptr<Concatenated>> idle;

    std::unique_ptr<Concatenated> take() {
        if (const std::scoped_lock lock(mutex); !idle.empty()) {
            std::unique_ptr<Concatenated> worker = std::move(idle.back());
            idle.pop_back();
            return worker;
        }
        return std::make_unique<Concatenated>(stages, decoder.concatenated(), *cpu_targets().back().soft_belief,
                                              [this] {
                                                  stop_if_abandoned();
                                                  if (poll) poll();
                                              });
    }

    void check_every_error_is_explained(const std::vector<uint32_t>& lines) const {
        if (stages->broken.empty()) return;
        Concatenated plain(stages, {.relift = false}, *cpu_targets().back().soft_belief, poll);
        for (uint32_t column : stages->broken) {
            const auto rows = stages->problem.columns.lights[column];
            const Indices syndrome(rows.begin(), rows.end());
            std::optional<Indices> explanation;
            plain.decode_batch({&syndrome, 1}, {&explanation, 1});
            if (explanation) continue;
            refuse(
                "line {}: no color can explain the error on D{}{}, as one edge or as a sum of others; are the 4th "
                "coordinates those of a color code?",
                lines[column], fmt::join(rows.first(std::min<size_t>(rows.size(), 20)), " D"),
                rows.size() > 20 ? " ..." : "");
        }
    }

    void write(const std::optional<Indices>& columns, size_t shot, Corrections& result) const {
        result.status[shot] = columns ? Status::ok : Status::invalid;
        result.weights[shot] = columns ? 0 : HUGE_VAL;
        if (!columns) return;
        for (uint32_t column : *columns) {
            result.weights[shot] += log_odds_against(stages->problem.columns.probabilities[column]);
            for (uint32_t observable : observables[column]) {
                flip_bit(result.observables, shot * record_bytes(observables.columns) * 8 + observable);
            }
        }
    }
};

ModelDecoder::ModelDecoder(std::string_view model, std::string_view decoder, const Resources& resources)
    : state_(std::make_shared<State>()) {
    state_->decoder = resolve_for_models(parse_decoder(decoder));
    state_->placement = place(resources, state_->decoder);
    state_->poll = resources.poll;
    const ErrorModel errors = parse_error_model(model);
    if (errors.detectors.columns == 0) refuse("the model has no detectors");
    const bool has_belief = state_->decoder.concatenated().ensemble > 0;
    const auto entries = static_cast<double>(errors.detectors.entries.size() + errors.detectors.columns);
    require_memory(entries * (48 + state_->placement.threads * (has_belief ? 128 : 32)), "this model");
    ModelProblem parts = problem_of(errors, has_belief);
    state_->stages = std::make_shared<Stages>(std::move(parts.problem));
    state_->observables = std::move(parts.observables);
    state_->check_every_error_is_explained(parts.lines);
    state_->idle.push_back(state_->take());
}

size_t ModelDecoder::num_detectors() const {
    return state_->stages->places.size();
}

size_t ModelDecoder::num_observables() const {
    return state_->observables.columns;
}

Corrections ModelDecoder::decode_batch(std::span<const uint8_t> events) const {
    const size_t stride = record_bytes(num_detectors());
    if (events.size() % stride != 0)
        refuse("a record has {} bytes, but the events have {}, which is no multiple", stride, events.size());
    const size_t shots = events.size() / stride;
    Corrections result{{},
                       std::vector<uint8_t>(shots * record_bytes(num_observables())),
                       std::vector<Status>(shots),
                       std::vector<double>(shots)};
    std::atomic<size_t> next = 0;
    const auto work = [&] {
        std::unique_ptr<Concatenated> worker = state_->take();
        std::vector<Indices> syndromes(State::batch);
        std::vector<std::optional<Indices>> corrections(State::batch);
        for (size_t first = 0; (first = next.fetch_add(State::batch)) < shots;) {
            const size_t count = std::min(State::batch, shots - first);
            for (size_t i = 0; i < count; ++i) {
                syndromes[i].clear();
                for_each_one(events.subspan((first + i) * stride, stride), [&](size_t detector) {
                    if (detector < num_detectors()) syndromes[i].push_back(static_cast<uint32_t>(detector));
                });
            }
            worker->decode_batch(std::span(syndromes).first(count), std::span(corrections).first(count));
            for (size_t i = 0; i < count; ++i) state_->write(corrections[i], first + i, result);
        }
        const std::scoped_lock lock(state_->mutex);
        state_->idle.push_back(std::move(worker));
    };
    share_work(std::min<size_t>(state_->placement.threads - 1, shots / State::batch), work, work, state_->poll);
    return result;
}

std::string ModelDecoder::backend() const {
    return state_->placement.description;
}

}  // namespace chromasweep
