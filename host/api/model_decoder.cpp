#include "chromasweep/model_decoder.h"

#include <algorithm>
#include <cmath>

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
    Placement placement;
    LikelyFlips likely;
    std::unique_ptr<const DemPlan> plan;
    std::vector<std::string> warnings;
    std::unique_ptr<WorkerPool<DemWorker>> workers;

    Corrections decode(std::span<const uint8_t> events, bool has_gaps) const;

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
    DetectorErrorModel errors = parse_dem(model);
    const ConcatenatedSettings settings = chosen.row->dem_settings(chosen);
    require_ram_for(errors, settings, state_->placement.threads);
    state_->likely = take_likely_errors(errors);
    state_->plan = std::make_unique<DemPlan>(errors, settings);
    const auto make = [&plan = *state_->plan, poll = polling(resources.poll)](int /*purpose*/) {
        return std::make_unique<DemWorker>(plan, poll);
    };
    state_->workers = std::make_unique<WorkerPool<DemWorker>>(make, resources.poll);
    state_->workers->for_each_batch(1, 1, [&](DemWorker& worker, size_t /*first*/, uint32_t /*count*/) {
        state_->warnings = validate_dem(errors, *state_->plan, worker);
    });
    if (chosen.min_gap()) state_->warnings.emplace_back(idle_min_gap);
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

std::vector<int8_t> ModelDecoder::detector_labels() const {
    std::vector<int8_t> marks = state_->plan->labels.marks;
    std::ranges::replace(marks, DetectorLabels::unknown, DetectorLabels::ignored);
    return marks;
}

std::vector<std::string> ModelDecoder::warnings() const {
    return state_->warnings;
}

Corrections ModelDecoder::decode_batch(std::span<const uint8_t> events) const {
    return state_->decode(events, false);
}

Corrections ModelDecoder::decode_batch_with_gaps(std::span<const uint8_t> events) const {
    return state_->decode(events, true);
}

Corrections ModelDecoder::State::decode(std::span<const uint8_t> events, bool has_gaps) const {
    const size_t detectors = plan->labels.marks.size(), observables = plan->parts.observables.columns;
    const size_t stride = record_bytes(detectors), gaps = has_gaps ? observables : 0;
    if (events.size() % stride != 0)
        refuse("a record has {} bytes, but the events have {}, which is no multiple", stride, events.size());
    const size_t shots = events.size() / stride;
    Corrections result{.qubits = {},
                       .observables = std::vector<uint8_t>(shots * record_bytes(observables)),
                       .status = std::vector<Status>(shots),
                       .weights = std::vector<double>(shots),
                       .gaps = std::vector<double>(shots * gaps)};
    workers->for_each_batch(shots, placement.threads, [&](DemWorker& worker, size_t first, uint32_t count) {
        std::vector<Indices> syndromes(count);
        for (size_t i = 0; i < count; ++i) {
            for_each_one(events.subspan((first + i) * stride, stride), [&](size_t detector) {
                if (detector < detectors) syndromes[i].push_back(static_cast<uint32_t>(detector));
            });
            toggle(syndromes[i], likely.detectors);
        }
        std::vector<std::optional<Prediction>> predictions(count);
        worker.decode(syndromes, predictions, std::span(result.gaps).subspan(first * gaps, count * gaps));
        for (size_t i = 0; i < count; ++i) write(predictions[i], first + i, result);
    });
    return result;
}

std::string ModelDecoder::backend() const {
    return state_->placement.description;
}

}  // namespace chromasweep
