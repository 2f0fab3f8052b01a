#include "host/decoders/decoder_json.h"

#include "host/formats/rule_file.h"
#include "host/support/names.h"
#include "lattices/base/refuse.h"

namespace chromasweep {
namespace {

DecoderName decoder_named(std::string_view name) {
    constexpr std::string_view matchers[] = {"pymatching", "matching", "blossom", "sparse-blossom", "fusion-blossom"};
    if (find_name(name, matchers)) refuse("unknown decoder {}; for minimum-weight matching, use mwpm", in_quotes(name));
    return static_cast<DecoderName>(choose(name, built_in_decoder_names, "decoder"));
}

/// "rule" says when the built-in tables act, or is a rule file: its path, or its content.
void read_rule(const JsonValue& value, const std::filesystem::path& directory, DecoderSpec& spec) {
    const std::string text = value.is_object() ? "" : value.text();
    std::error_code ignored;
    if (value.is_object()) {
        spec.rule = std::make_shared<SweepRule>(parse_rule(value));
    } else if (!find_name(text, acts_names) &&
               (text.find_first_of("./") != std::string::npos || exists(directory / text, ignored))) {
        spec.rule =
            std::make_shared<SweepRule>(within(value.place(), [&] { return read_rule_file(directory / text); }));
    }
    spec.options[Option::rule] = !spec.rule ? value.choice(acts_names, "rule") : spec.rule->trailing ? 0 : 1;
}

}  // namespace

DecoderSpec read_decoder(const JsonValue& value, const std::filesystem::path& directory) {
    DecoderSpec spec;
    if (const auto name = value.is_text() ? value : value.is_object() ? value.find("name") : std::nullopt) {
        const std::string text = name->text();
        spec.name = within(name->place(), [&] { return decoder_named(text); });
    }
    if (value.is_text()) return spec;
    std::vector<std::string_view> keys{"name"};
    for (const OptionRow& row : option_table()) keys.push_back(row.key);
    value.expect_keys(keys);
    for (const OptionRow& row : option_table()) {
        const auto given = value.find(row.key);
        if (!given) continue;
        if (row.option == Option::rule) {
            read_rule(*given, directory, spec);
        } else if (!row.choices.empty()) {
            spec.options[row.option] = given->choice(row.choices, "value");
        } else {
            spec.options[row.option] = row.is_flag ? uint64_t{given->truth()} : given->count(row.least, row.most);
        }
    }
    return spec;
}

DecoderSpec parse_decoder(std::string_view text) {
    text = trimmed(text);
    DecoderSpec spec;
    if (text.starts_with('{')) return within("decoder", [&] { return read_decoder(JsonValue::parse(text), {}); });
    if (!text.empty()) spec.name = decoder_named(text);
    return spec;
}

}  // namespace chromasweep
