#include "chromasweep/model_decoder.h"

#include <atomic>
#include <cmath>
#include <mutex>

#include "host/backends/placement.h"
#include "host/backends/ram.h"
#include "host/backends/scheduler.h"
#include "host/decoders/decoder_json.h"
#include "host/dem/dem_validation.h"
#include "host/dem/likely_errors.h"
#include "kernels/plan/records.h"
#include "lattices/base/refuse.h"

namespace chromasweep {

struct ModelDecoder::State {
    /// A thread takes so many shots at a time.
    static constexpr size_t batch = 64;

    Placement placement;
    std::function<void()> poll;
    LikelyFlips likely;
    std::unique_ptr<const DemPlan> plan;
    std::vector<std::string> warnings;

    std::mutex mutex;
    std::vector<std::unique_ptr<DemWorker>> idle;

    std::unique_ptr<DemWorker> take() {
        if (const std::scoped_lock lock(mutex); !idle.empty()) {
            std::unique_ptr<DemWorker> worker = std::move(idle.back());
            idle.pop_back();
            return worker;
        }
        return std::make_unique<DemWorker>(*plan, polling(poll));
    }

    void write(const std::optional<Prediction>& prediction, size_t shot, Corrections& result) const {
        result.status[shot] = prediction ? Status::ok : Status::invalid;
        result.weights[shot] = prediction ? prediction->weight : HUGE_VAL;
        if (!prediction) return;
        const size_t first = shot * record_bytes(plan->parts.observables.columns) * 8;
        for (uint32_t observable : likely.observables) flip_bit(result.observables, first + observable);
        for (uint32_t observable : prediction->observables) flip_bit(result.observables, first + observable);
    }
};

ModelDecoder::ModelDecoder(std::string_view model, std::string_view decoder, const Resources& resources)
    : state_(std::make_shared<State>()) {
    const ResolvedDecoder chosen = resolve_for_dems(parse_decoder(decoder));
    state_->placement = place(resources, chosen);
    state_->poll = resources.poll;
    DetectorErrorModel errors = parse_dem(model);
    const ConcatenatedSettings settings = chosen.row->dem_settings(chosen);
    require_ram_for(errors, settings, state_->placement.threads);
    state_->likely = take_likely_errors(errors);
    state_->plan = std::make_unique<DemPlan>(errors, settings);
    state_->idle.push_back(state_->take());
    state_->warnings = validate_dem(errors, *state_->plan, *state_->idle[0]);
}

size_t ModelDecoder::num_detectors() const {
    return state_->plan->labels.marks.size();
}

size_t ModelDecoder::num_observables() const {
    return state_->plan->parts.observables.columns;
}

std::string ModelDecoder::labels() const {
    return state_->plan->labels.convention;
}

std::vector<std::string> ModelDecoder::warnings() const {
    return state_->warnings;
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
        std::unique_ptr<DemWorker> worker = state_->take();
        std::vector<Indices> syndromes(State::batch);
        std::vector<std::optional<Prediction>> predictions(State::batch);
        for (size_t first = 0; (first = next.fetch_add(State::batch)) < shots;) {
            const size_t count = std::min(State::batch, shots - first);
            for (size_t i = 0; i < count; ++i) {
                syndromes[i].clear();
                for_each_one(events.subspan((first + i) * stride, stride), [&](size_t detector) {
                    if (detector < num_detectors()) syndromes[i].push_back(static_cast<uint32_t>(detector));
                });
                toggle(syndromes[i], state_->likely.detectors);
            }
            worker->decode(std::span(syndromes).first(count), std::span(predictions).first(count));
            for (size_t i = 0; i < count; ++i) state_->write(predictions[i], first + i, result);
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
