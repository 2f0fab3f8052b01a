#include "host/rare/rare_study.h"

#include <fmt/format.h>

#include <map>

#include "host/backends/ram.h"
#include "host/backends/scheduler.h"
#include "host/decoders/decoder_json.h"
#include "host/dem/dem_validation.h"
#include "host/memory_experiments/dem_scorer.h"
#include "host/rare/campaign.h"
#include "host/studies/study.h"
#include "host/support/numbers.h"
#include "host/support/sha256.h"
#include "lattices/base/refuse.h"

namespace chromasweep {
namespace {

std::string name_of(const Config& config, const Task& task, double p) {
    std::string name(config.decoders[task.decoder].label());
    if (std::ranges::count(config.decoders, name, &ResolvedDecoder::label) > 1)
        name += fmt::format("[{}]", task.decoder);
    name += fmt::format(" L={} p={}", config.code.linear_size(task.size), p);
    if (config.cycles.size() > 1) name += fmt::format(" cycles={}", task.cycles);
    return config.erasures.size() > 1 ? fmt::format("{} erasure={}", name, task.erasure) : name;
}

/// Of the model and not of its text, so that comments and line endings do not count.
std::string hash_of(const DetectorErrorModel& model) {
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
    for (const DetectorErrorModel::Coordinates& coordinates : model.coordinates) add(coordinates);
    return sha256(bytes);
}

/// As they were typed, and each once.
std::vector<double> checked_scales(std::span<const double> given, const DetectorErrorModel& model) {
    if (given.empty()) refuse("there are no scales");
    const double most = model.probabilities.empty() ? 0 : std::ranges::max(model.probabilities);
    std::vector<double> scales;
    for (const double one : given) {
        const double scale = as_typed(one);
        if (!(scale > 0 && scale * most <= 1))
            refuse("a scale is {}, but must be above 0 and leave every probability at most 1", one);
        if (std::ranges::count(scales, scale) == 0) scales.push_back(scale);
    }
    return scales;
}

void report_on_dem(const DemSetup& setup, std::string_view name, const std::function<void()>& poll,
                   std::vector<std::string>& messages) {
    DemWorker worker(setup.plan, poll);
    messages.push_back("labels: " + setup.plan.labels.convention);
    for (const std::string& warning : within(name, [&] { return validate_dem(setup.model, setup.plan, worker); }))
        messages.push_back(fmt::format("warning: {}{}{}", name, name.empty() ? "" : ": ", warning));
}

}  // namespace

std::vector<RareEstimate> estimate_rare(Config config, uint32_t populations, const RunOptions& options) {
    const Setup setup(std::move(config), options.resources, {}, true);
    std::map<std::pair<int, size_t>, std::shared_ptr<Lazy<Sectors>>> shared;
    Campaign campaign{{}, populations, setup.threads(), setup.messages, setup.config.seed};
    for (const Task& task : make_tasks(setup.config)) {
        const auto [p, q] = noise_in(task.metadata);
        const MemoryNoise noise = setup.noise(p, q, task.erasure, task.cycles);
        const auto sectors =
            shared.try_emplace({task.size, task.decoder}, std::make_shared<Lazy<Sectors>>()).first->second;
        const auto make_scorer = [&, task, noise, sectors] {
            const auto build = [&] { return setup.build(task.size, task.decoder); };
            return std::make_unique<CodeScorer>(sectors->get(build), noise, check_abandoned);
        };
        const std::string label(setup.config.decoders[task.decoder].label());
        campaign.points.push_back(
            {{label, task.strong_id, task.metadata, {}, name_of(setup.config, task, p)}, make_scorer});
    }
    shared.clear();
    std::vector<RareEstimate> estimates = std::move(campaign).run(options);
    if (options.on_message && !setup.last_warning().empty()) options.on_message(setup.last_warning());
    return estimates;
}

std::vector<RareEstimate> estimate_rare(const DemText& text, std::span<const double> scales, std::string_view decoder,
                                        uint32_t populations, const RunOptions& options) {
    const ResolvedDecoder chosen = resolve_for_dems(parse_decoder(decoder));
    if (chosen.min_gap()) refuse("min_gap is for `run` and sinter, and `rare` discards nothing");
    const Placement placement = place(options.resources, chosen);
    const DetectorErrorModel model = within(text.name, [&] { return parse_dem(text.bytes); });
    const ConcatenatedSettings settings = chosen.row->dem_settings(chosen);
    within(text.name, [&] { require_ram_for(model, settings, placement.threads); });
    const auto setup_at = [&](double scale) {
        DetectorErrorModel scaled = model;
        for (double& probability : scaled.probabilities) probability *= scale;
        return within(text.name, [&] { return std::make_shared<const DemSetup>(std::move(scaled), settings); });
    };
    Campaign campaign{{}, populations, placement.threads, {"backend: " + placement.description}, {}};
    const std::string hash = hash_of(model);
    for (const double scale : checked_scales(scales, model)) {
        const auto lazy = std::make_shared<Lazy<std::shared_ptr<const DemSetup>>>();
        const auto setup = [&, scale, lazy] { return lazy->get([&] { return setup_at(scale); }); };
        if (campaign.points.empty()) report_on_dem(*setup(), text.name, options.resources.poll, campaign.messages);
        const Task task = dem_task(chosen, hash, scale);
        campaign.points.push_back(
            {{std::string(chosen.label()), task.strong_id, task.metadata, {}, fmt::format("scale={}", scale)},
             [setup] { return std::make_unique<DemScorer>(setup(), check_abandoned); }});
    }
    return std::move(campaign).run(options);
}

}  // namespace chromasweep
