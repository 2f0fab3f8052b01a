#include "host/rare/rare_study.h"

#include <fmt/format.h>

#include "host/backends/memory.h"
#include "host/backends/share_work.h"
#include "host/experiments/study.h"
#include "host/memories/model_referee.h"
#include "host/models/model_judge.h"
#include "host/rare/campaign.h"
#include "host/support/numbers.h"
#include "host/support/sha256.h"
#include "lattices/base/refuse.h"

namespace chromasweep {
namespace {

/// What neighboring points share. Only the last is kept, but for those that threads still use.
template <class Key, class Value>
class LastBuilt {
public:
    template <class Build>
    Value get(const Key& key, Build build) {
        const std::scoped_lock lock(mutex_);
        if (key_ != key) {
            key_.reset();
            value_ = {};
            value_ = build();
            key_ = key;
        }
        return value_;
    }

private:
    std::mutex mutex_;
    std::optional<Key> key_;
    Value value_;
};

std::string name_of(const Config& config, const Task& task, double p) {
    std::string name(config.decoders[task.decoder].label());
    if (std::ranges::count(config.decoders, name, &ResolvedDecoder::label) > 1)
        name += fmt::format("[{}]", task.decoder);
    name += fmt::format(" L={} p={}", config.code.linear_size(task.size), p);
    if (config.cycles.size() > 1) name += fmt::format(" cycles={}", task.cycles);
    return config.erasures.size() > 1 ? fmt::format("{} erasure={}", name, task.erasure) : name;
}

/// Of the model and not of its text, so that comments and line endings do not count.
std::string hash_of(const ErrorModel& model) {
    std::string bytes;
    const auto add = [&](const auto& items) {
        bytes += fmt::format("{}:", items.size());
        for (const auto& item : items) bytes += fmt::format("{},", item);
    };
    for (const Csr* matrix : {&model.detectors, &model.observables}) {
        add(matrix->offsets);
        add(matrix->entries);
    }
    add(model.probabilities);
    for (const ErrorModel::Coordinates& coordinates : model.coordinates) add(coordinates);
    return sha256(bytes);
}

}  // namespace

std::vector<RareEstimate> estimate_rare(Config config, uint32_t populations, const RunOptions& options) {
    const Setup setup(std::move(config), options.resources);
    LastBuilt<std::pair<int, size_t>, Halves> halves;
    Campaign campaign{{}, populations, setup.threads(), setup.messages, setup.config.seed};
    for (const Task& task : make_tasks(setup.config)) {
        const auto [p, q] = noise_in(task.metadata);
        const MemoryNoise noise = setup.noise(p, q, task.erasure, task.cycles);
        const auto make_referee = [&, task, noise] {
            const auto build = [&] { return setup.build(task.size, task.decoder); };
            return std::make_unique<CodeReferee>(halves.get({task.size, task.decoder}, build), noise, polling({}));
        };
        const std::string label(setup.config.decoders[task.decoder].label());
        campaign.points.push_back(
            {{label, task.strong_id, task.metadata, {}, name_of(setup.config, task, p)}, make_referee});
    }
    return campaign.run(options);
}

std::vector<RareEstimate> estimate_rare(const ErrorModel& model, std::span<const double> scales,
                                        std::string_view decoder, uint32_t populations, const RunOptions& options) {
    const ResolvedDecoder chosen = resolve_for_models(parse_decoder(decoder));
    const Placement placement = place(options.resources, chosen);
    require_room_for(model, chosen, placement.threads);
    const auto setup_at = [&](double scale) {
        ErrorModel scaled = model;
        for (double& probability : scaled.probabilities) probability *= scale;
        return std::make_shared<const ModelSetup>(std::move(scaled), chosen.concatenated(),
                                                  chosen[Option::heralds] != 0);
    };
    Campaign campaign{{}, populations, placement.threads, {"backend: " + placement.description}, {}};
    if (scales.empty()) refuse("there are no scales");
    LastBuilt<double, std::shared_ptr<const ModelSetup>> setups;
    const std::string hash = hash_of(model);
    const double most = model.probabilities.empty() ? 0 : std::ranges::max(model.probabilities);
    for (const double given : scales) {
        const double scale = as_typed(given);
        if (!(scale > 0 && scale * most <= 1))
            refuse("a scale is {}, but must be above 0 and leave every probability at most 1", given);
        const Task task = model_task(chosen, hash, scale);
        if (std::ranges::any_of(campaign.points,
                                [&](const RarePoint& point) { return point.estimate.strong_id == task.strong_id; }))
            continue;
        const auto make_referee = [&, scale] {
            return std::make_unique<ModelReferee>(setups.get(scale, [&] { return setup_at(scale); }), polling({}));
        };
        campaign.points.push_back(
            {{std::string(chosen.label()), task.strong_id, task.metadata, {}, fmt::format("scale={}", scale)},
             make_referee});
    }
    const double first_scale = as_typed(scales[0]);
    const std::shared_ptr<const ModelSetup> first = setups.get(first_scale, [&] { return setup_at(first_scale); });
    ModelWorker plain(first->plan, options.resources.poll);
    campaign.messages.push_back("labels: " + first->plan.labels.convention);
    for (const std::string& warning : judge(first->model, first->plan, plain))
        campaign.messages.push_back("warning: " + warning);
    return campaign.run(options);
}

}  // namespace chromasweep
