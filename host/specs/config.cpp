#include "host/specs/config.h"

#include <algorithm>
#include <ranges>

#include "host/decoders/decoder_json.h"
#include "host/support/file.h"
#include "host/support/names.h"
#include "host/support/numbers.h"
#include "lattices/base/refuse.h"

namespace chromasweep {
namespace {

constexpr size_t max_points = 100'000;
constexpr double default_precision = 0.005;

double probability(const JsonValue& value) {
    const double p = value.number();
    return checked_probability(p, is_probability(p) ? "" : value.place());
}

double share(const JsonValue& value) {
    const double number = value.number();
    if (!(number >= 0 && number <= 1))
        value.reject(fmt::format("expected a probability from 0 to 1, but found {}", number));
    return std::max(0.0, as_typed(number));
}

std::vector<double> read_probabilities(const JsonValue& value, double (*read)(const JsonValue&)) {
    std::vector<double> list;
    if (!value.is_object()) {
        for (const JsonValue& item : value.one_or_many()) list.push_back(read(item));
        return list;
    }
    value.expect_keys({"from", "to", "points"});
    const double from = read(value.at("from"));
    const double to = read(value.at("to"));
    const uint64_t points = value.at("points").count(from == to ? 1 : 2, max_points);
    for (uint64_t i = 0; i < points; ++i) {
        const double p = i == 0 ? from : from + (to - from) * static_cast<double>(i) / static_cast<double>(points - 1);
        list.push_back(std::max(0.0, as_typed(p)));
    }
    return list;
}

Cycles read_cycles(const JsonValue& value) {
    std::string text = value.is_text() ? folded(value.text()) : "";
    std::erase_if(text, [](char letter) { return letter == '_' || letter == '*'; });
    if (!text.ends_with('l') && !text.ends_with('d')) return {static_cast<uint32_t>(value.count(1, max_cycles))};
    text.pop_back();
    const uint64_t factor = text.empty() ? 1 : parse_count(text).value_or(0);
    if (factor < 1 || factor > max_cycles || value.text().find('-') != std::string::npos) {
        value.reject(fmt::format(R"(expected a whole number, "L" or a multiple such as "3L", but found {})",
                                 in_quotes(value.text())));
    }
    return {static_cast<uint32_t>(factor), true};
}

void read_noise(const JsonValue& noise, Config& config) {
    noise.expect_keys({"p", "q", "cycles", "erasure", "pauli"});
    if (const auto pauli = noise.find("pauli")) config.pauli = read_pauli(*pauli);
    const auto erasure = noise.find("erasure");
    if (erasure) config.erasures = read_probabilities(*erasure, share);
    if (const auto p = noise.find("p"); p && p->is_text() && folded(p->text()) == "auto") {
        config.p = {0.5};
        config.precision = default_precision;
    } else {
        config.p = erasure && !p ? std::vector{0.0} : read_probabilities(noise.at("p"), probability);
    }
    if (const auto q = noise.find("q")) {
        config.q = q->is_text() && folded(q->text()) == "p" ? std::nullopt : std::optional(probability(*q));
    }
    if (const auto cycles = noise.find("cycles")) {
        config.cycles.clear();
        for (const JsonValue& item : cycles->one_or_many()) config.cycles.push_back(read_cycles(item));
    }
}

CodeSpec read_code(const JsonValue& code, const std::filesystem::path& directory) {
    code.expect_keys({"family", "lattice", "type", "colors"});
    std::vector<CodeSpec> specs;
    for (const JsonValue& item : code.find("lattice").value_or(JsonValue::parse(R"("bcc")")).one_or_many())
        specs.push_back(within("code.lattice", [&, name = item.text()] { return CodeSpec::named(name, directory); }));

    const auto family = code.find("family");
    const auto type = code.find("type");
    std::vector<int> colors;
    if (const auto list = code.find("colors")) {
        for (const JsonValue& color : list->one_or_many()) {
            colors.push_back(static_cast<int>(color.count(0, max_dimension)));
        }
    }
    const std::string_view family_name = family_names[family ? family->choice(family_names, "family") : 0];
    const auto k = static_cast<int>(type ? type->count(1, max_dimension) : 0);
    for (CodeSpec& spec : specs) {
        within("code", [&] { spec.set_kind(family_name, k, colors); });
        if (&spec != specs.data()) within("code.lattice", [&] { specs[0].add_file(spec); });
    }
    return specs[0];
}

std::vector<int> read_sizes(const JsonValue& root, const CodeSpec& code) {
    std::vector<int> sizes;
    std::ranges::copy(std::views::keys(code.files), std::back_inserter(sizes));
    if (!sizes.empty()) {
        if (const auto given = root.find("sizes"))
            given->reject("a lattice file has its own size, so give none; for several sizes, list several files");
        return sizes;
    }
    for (const JsonValue& item : root.at("sizes").one_or_many()) {
        sizes.push_back(static_cast<int>(item.count(1, INT32_MAX)));
        within("sizes", [&] { return code.outline(sizes.back()); });
    }
    return sizes;
}

void read_other_sector(const JsonValue& root, const std::filesystem::path& directory, Config& config) {
    const auto other = root.find("other_decoder");
    const auto correlated = root.find("correlated");
    config.is_correlated = correlated && correlated->truth();
    if (!config.pauli) {
        if (other || config.is_correlated) refuse("{} needs noise.pauli", other ? "other_decoder" : "correlated");
        return;
    }
    if (config.is_correlated && config.most_cycles() > 1) refuse("correlated is for one cycle only");
    const DecoderSpec spec = other ? read_decoder(*other, directory) : DecoderSpec{};
    for (const ResolvedDecoder& first : config.decoders) {
        const ResolvedDecoder& second = config.other_decoders.emplace_back(
            within("other_decoder", [&] { return resolve_other(spec, first, config.code.outline(config.sizes[0])); }));
        if (!config.is_correlated) continue;
        within("correlated",
               [&] { check_correlated(first, second, *config.pauli, std::ranges::max(config.erasures) > 0); });
    }
}

/// When a point ends, and a search.
void read_ends(const JsonValue& root, Sought sought, Config& config) {
    if (root.find("max_shots") || (sought == Sought::counts && !config.precision))
        config.max_shots = root.at("max_shots").count(1, max_shots_limit);
    const auto errors = root.find("max_errors");
    if (errors) config.max_errors = errors->count(1, max_shots_limit);
    const auto precision = root.find("precision");
    if (!config.precision) {
        if (precision) precision->reject(R"(is for a search, with "p": "auto")");
        return;
    }
    if (sought == Sought::estimates) refuse(R"(noise.p: rare needs values of p, and not "auto")");
    if (errors) errors->reject("a search chooses its own shots; give precision or max_shots");
    if (std::ranges::min(config.sizes) == std::ranges::max(config.sizes)) {
        refuse("a search for the threshold needs two sizes or more{}",
               config.code.files.empty() ? "" : "; list a lattice file for each");
    }
    if (precision) config.precision = precision->number();
    if (!(config.precision >= 1e-5 && config.precision <= 0.2))
        refuse("precision is {}, but must be a share of the threshold from 1e-5 to 0.2", *config.precision);
}

}  // namespace

std::vector<const ResolvedDecoder*> Config::sectors(size_t decoder) const {
    return pauli ? std::vector{&decoders[decoder], &other_decoders[decoder]} : std::vector{&decoders[decoder]};
}

uint64_t Config::most_cycles() const {
    const int size = code.linear_size(std::ranges::max(sizes));
    uint64_t most = 0;
    for (const Cycles& item : cycles) most = std::max(most, item.at(size));
    return most;
}

std::vector<std::string> Config::idle_keys() const {
    std::vector<std::string> sentences;
    if (most_cycles() == 1 && q != 0.0) sentences.emplace_back(idle_q);
    if (max_errors != UINT64_MAX && max_errors > max_shots) {
        sentences.emplace_back("max_errors has no effect: it is more than max_shots");
    }
    for (const auto* list : {&decoders, &other_decoders}) {
        for (const ResolvedDecoder& decoder : *list) {
            for (const std::string& sentence : idle_options(decoder, most_cycles())) {
                if (std::ranges::count(sentences, sentence) == 0) sentences.push_back(sentence);
            }
        }
    }
    return sentences;
}

Config parse_config(std::string_view bytes, const std::filesystem::path& directory, Sought sought) {
    const JsonValue root = JsonValue::parse(bytes);
    root.expect_keys({"code", "sizes", "noise", "decoder", "other_decoder", "correlated", "max_shots", "max_errors",
                      "precision", "seed"});
    Config config;
    config.code = read_code(root.find("code").value_or(JsonValue::parse("{}")), directory);
    config.sizes = read_sizes(root, config.code);
    read_noise(root.at("noise"), config);
    for (const JsonValue& item : root.find("decoder").value_or(JsonValue::parse("{}")).one_or_many()) {
        const DecoderSpec spec = read_decoder(item, directory);
        const std::string place =
            fmt::format("decoder{}", config.decoders.empty() ? "" : fmt::format("[{}]", config.decoders.size()));
        config.decoders.push_back(
            within(place, [&] { return resolve(spec, config.code.kind, config.code.outline(config.sizes[0])); }));
    }
    read_other_sector(root, directory, config);
    read_ends(root, sought, config);
    if (const auto seed = root.find("seed")) config.seed = seed->count(0, UINT64_MAX);

    const auto discards = [](const ResolvedDecoder& decoder) { return decoder.min_gap() != nullptr; };
    if ((config.pauli || config.precision || sought == Sought::estimates) &&
        (std::ranges::any_of(config.decoders, discards) || std::ranges::any_of(config.other_decoders, discards)))
        refuse("min_gap is for `run` with given values of p, and does not go with pauli, a search or `rare`");
    if (config.most_cycles() > max_cycles) {
        refuse("noise.cycles comes to {} at the largest size, past the limit of {}", config.most_cycles(), max_cycles);
    }
    double points = 1;
    for (size_t factor :
         {config.sizes.size(), config.p.size(), config.erasures.size(), config.cycles.size(), config.decoders.size()}) {
        points *= static_cast<double>(factor);
    }
    if (points > max_points) {
        refuse("sizes, p, erasure, cycles and decoders make {:.0f} points, past the limit of {}", points, max_points);
    }
    return config;
}

std::vector<std::shared_ptr<const CssCode>> build_codes(std::string_view bytes,
                                                        const std::filesystem::path& directory) {
    const JsonValue root = JsonValue::parse(bytes);
    const CodeSpec spec = read_code(root.find("code").value_or(JsonValue::parse("{}")), directory);
    std::vector<std::shared_ptr<const CssCode>> codes;
    for (int size : read_sizes(root, spec)) codes.push_back(spec.build(size));
    return codes;
}

Config read_config(const std::filesystem::path& path, Sought sought) {
    const std::string bytes = read_file(path, max_config_bytes);
    return within(path.string(), [&] { return parse_config(bytes, path.parent_path(), sought); });
}

}  // namespace chromasweep
