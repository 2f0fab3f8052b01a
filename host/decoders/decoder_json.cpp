#include "host/decoders/decoder_json.h"

#include <algorithm>

#include "host/support/names.h"
#include "lattices/base/refuse.h"

namespace chromasweep {
namespace {

const DecoderRow* decoder_named(std::string_view name) {
    constexpr std::string_view matchers[] = {"pymatching", "matching", "blossom", "sparse-blossom", "fusion-blossom"};
    if (find_name(name, matchers)) refuse("unknown decoder {}; for minimum-weight matching, use mwpm", in_quotes(name));
    return &decoder_table()[choose(name, decoder_names(), "decoder")];
}

/// The options of all decoders, since a code's default is not known yet. Each key comes once: as `first` has it, if it
/// does.
std::vector<const OptionRow*> all_options(const DecoderRow* first) {
    std::vector<const OptionRow*> options;
    for (const DecoderRow& row : decoder_table()) {
        for (const OptionRow& option : row.options) {
            const auto known = std::ranges::find(options, option.key, &OptionRow::key);
            if (known == options.end()) {
                options.push_back(&option);
            } else if (&row == first) {
                *known = &option;
            }
        }
    }
    return options;
}

OptionValue read_option(const OptionRow& option, const JsonValue& value, const std::filesystem::path& directory) {
    if (option.read) return option.read(value, directory);
    if (!option.choices.empty()) return {static_cast<uint32_t>(value.choice(option.choices, "value"))};
    return {option.is_flag ? uint32_t{value.truth()} : static_cast<uint32_t>(value.count(option.least, option.most))};
}

}  // namespace

DecoderSpec read_decoder(const JsonValue& value, const std::filesystem::path& directory, std::string_view usual) {
    DecoderSpec spec;
    if (value.is_object() && value.find("automaton")) usual = "automaton";
    if (!usual.empty()) spec.row = decoder_named(usual);
    if (const auto name = value.is_text() ? value : value.is_object() ? value.find("name") : std::nullopt) {
        const std::string text = name->text();
        spec.row = within(name->place(), [&] { return decoder_named(text); });
    }
    if (value.is_text()) return spec;
    std::vector<std::string_view> keys{"name"};
    const std::vector<const OptionRow*> options = all_options(spec.row);
    for (const OptionRow* option : options) keys.push_back(option->key);
    value.expect_keys(keys);
    for (const OptionRow* option : options) {
        if (const auto given = value.find(option->key))
            spec.options[option->key] = read_option(*option, *given, directory);
    }
    return spec;
}

DecoderSpec parse_decoder(std::string_view text, std::string_view usual) {
    text = trimmed(text);
    DecoderSpec spec;
    if (text.starts_with('{'))
        return within("decoder", [&] { return read_decoder(JsonValue::parse(text), {}, usual); });
    if (!text.empty() || !usual.empty()) spec.row = decoder_named(text.empty() ? usual : text);
    return spec;
}

}  // namespace chromasweep
