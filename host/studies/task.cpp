#include "host/studies/task.h"

#include <fmt/format.h>

#include <cmath>
#include <nlohmann/json.hpp>
#include <set>

#include "host/formats/lattice_file.h"
#include "host/support/numbers.h"
#include "host/support/sha256.h"

namespace chromasweep {
namespace {

using nlohmann::json;

/// A closed built-in lattice's qubits grow with its volume, so its smallest size tells them all.
json code_metadata(const CodeSpec& spec, int size) {
    json metadata{{"family", family_names[static_cast<size_t>(spec.kind.family)]},
                  {"lattice", spec.lattice},
                  {"size", spec.linear_size(size)},
                  {"type", spec.kind.type}};
    if (spec.kind.colors != 0) metadata["colors"] = colors_in(spec.kind.colors);
    const int built = spec.files.empty() ? spec.smallest() : size;
    const double qubits = spec.build(built)->qubits();
    if (!spec.files.empty()) {
        metadata["lattice_sha256"] = sha256(lattice_json(*spec.files.at(size)->colex));
        metadata["qubits"] = std::llround(qubits);
    } else if (const LatticeOutline outline = spec.outline(size); outline.has_boundaries) {
        metadata["qubits"] = outline.cells;
    } else {
        metadata["qubits"] = std::llround(qubits * std::pow(static_cast<double>(size) / built, spec.dimension()));
    }
    return metadata;
}

json decoder_metadata(const ResolvedDecoder& decoder) {
    json metadata = json::object();
    for (const OptionRow& option : decoder.row->options) {
        if (!decoder.values.contains(option.key)) continue;
        const auto& [number, content, hash] = decoder.values.at(option.key);
        if (!hash.empty()) metadata[fmt::format("{}_sha256", option.key)] = hash;
        if (const auto* real = std::any_cast<double>(&content)) metadata[std::string(option.key)] = *real;
        if (option.is_recorded && !option.is_recorded(decoder, number)) continue;
        metadata[std::string(option.key)] = !option.choices.empty() ? json(option.choices[number])
                                            : option.is_flag        ? json(number != 0)
                                                                    : json(number);
    }
    if (decoder.next) {
        metadata["then"] = decoder_metadata(*decoder.next);
        metadata["then"]["name"] = decoder.next->label();
    }
    return metadata;
}

json pauli_metadata(const Config& config, size_t decoder) {
    if (!config.pauli) return json::object();
    const auto [x, y, z] = *config.pauli;
    json other = decoder_metadata(config.other_decoders[decoder]);
    other["name"] = config.other_decoders[decoder].label();
    json metadata{{"pauli", x == y && y == z ? json("depolarizing") : json{x, y, z}}, {"other_decoder", other}};
    if (config.is_correlated) metadata["correlated"] = true;
    return metadata;
}

Task named(Task task, std::string_view decoder, const json& metadata) {
    task.metadata = metadata.dump();
    task.strong_id = sha256(json{{"decoder", decoder}, {"json_metadata", metadata}}.dump());
    return task;
}

std::vector<json> noise_metadata(const Config& config, int size) {
    std::vector<json> points;
    for (const Cycles& cycles : config.cycles) {
        for (double erasure : config.erasures) {
            for (double p : config.p) {
                json& point =
                    points.emplace_back(json{{"p", p}, {"q", config.q.value_or(p)}, {"cycles", cycles.at(size)}});
                if (cycles.is_per_size) point["cycles_per_size"] = cycles.count;
                if (erasure > 0) point["erasure"] = erasure;
            }
        }
    }
    return points;
}

}  // namespace

std::string point_key(std::string_view decoder, const std::string& metadata) {
    json rounded = json::parse(metadata);
    for (const char* key : {"p", "q"}) {
        if (rounded.contains(key) && rounded[key].is_number()) rounded[key] = as_typed(rounded[key]);
    }
    return fmt::format("{} {}", decoder, rounded.dump());
}

std::pair<double, double> noise_in(const std::string& metadata) {
    const json values = json::parse(metadata);
    return {values["p"], values["q"]};
}

Task at_noise(Task task, std::string_view decoder, double p, double q) {
    json metadata = json::parse(task.metadata);
    metadata.update({{"p", p}, {"q", q}});
    return named(std::move(task), decoder, metadata);
}

Task dem_task(const ResolvedDecoder& decoder, const std::string& hash, double scale) {
    json metadata = decoder_metadata(decoder);
    metadata.update({{"model_sha256", hash}, {"scale", scale}});
    return named({}, decoder.label(), metadata);
}

std::vector<Task> make_tasks(const Config& config) {
    std::vector<Task> tasks;
    std::set<std::string> seen;
    for (int size : config.sizes) {
        const json code = code_metadata(config.code, size);
        size_t points = 0;
        for (size_t index = 0; index < config.decoders.size(); ++index) {
            const std::string_view label = config.decoders[index].label();
            const json decoder = decoder_metadata(config.decoders[index]);
            for (json& metadata : noise_metadata(config, code["size"])) {
                metadata.update(code);
                metadata.update(decoder);
                metadata.update(pauli_metadata(config, index));
                const size_t family = points++ / config.p.size();
                Task task = named({size, index, metadata["cycles"], metadata.value("erasure", 0.0), family, {}, {}},
                                  label, metadata);
                if (seen.insert(point_key(label, task.metadata)).second) tasks.push_back(std::move(task));
            }
        }
    }
    return tasks;
}

}  // namespace chromasweep
