#include "host/decoders/decoder_spec.h"

#include <algorithm>

#include "lattices/base/refuse.h"

namespace chromasweep {
namespace {

std::vector<const DecoderRow*> rows_for(const CodeKind& code, const LatticeOutline& lattice) {
    std::vector<const DecoderRow*> rows;
    for (const DecoderRow& row : decoder_table()) {
        if (row.is_suggested && row.misfit(code, lattice).empty()) rows.push_back(&row);
    }
    return rows;
}

void choose_row(const DecoderSpec& spec, ResolvedDecoder& decoder) {
    const int type = decoder.code.type;
    if (spec.toric_decoder && spec.row) refuse("give a decoder's name or a toric decoder of your own, not both");
    const bool needs_usual = !spec.row || spec.row->is_suggested;
    if (needs_usual && decoder.lattice.has_boundaries && type > 1 && (type > 2 || decoder.lattice.dimension != 3))
        refuse("with boundaries, there are decoders for type 1, and for type 2 in 3D");
    const std::vector<const DecoderRow*> fitting = rows_for(decoder.code, decoder.lattice);
    if (needs_usual && !spec.toric_decoder && fitting.empty()) {
        refuse(
            "no built-in decoder takes codes of type {}; write an automaton, or give the library a toric decoder of "
            "your own",
            type);
    }
    decoder.row = spec.toric_decoder ? &custom_row() : spec.row ? spec.row : fitting[0];
    const std::string codes = decoder.is_for_dems && !decoder.row->dem_settings
                                  ? "detector error models"
                                  : decoder.row->misfit(decoder.code, decoder.lattice);
    if (codes.empty()) return;
    refuse("{} does not decode {}; use {}", spec.toric_decoder ? "a toric decoder of your own" : decoder.label(), codes,
           alternatives(decoder, [&](const DecoderRow& row) { return !decoder.is_for_dems || row.dem_settings; }));
}

ResolvedDecoder resolve_on(const DecoderSpec& spec, const CodeKind& code, const LatticeOutline& lattice,
                           bool is_for_dems) {
    ResolvedDecoder decoder{nullptr, code, lattice, is_for_dems, spec.options, spec.options, spec.toric_decoder};
    choose_row(spec, decoder);
    const std::vector<OptionRow>& options = decoder.row->options;
    for (const auto& [key, value] : decoder.given) {
        const auto option = std::ranges::find(options, key, &OptionRow::key);
        if (option == options.end()) refuse("\"{}\" is not an option of {}", key, decoder.label());
        const std::string misfit = option->misfit ? option->misfit(decoder, value.number) : "";
        if (!misfit.empty()) refuse("{}", misfit);
    }
    for (const OptionRow& option : options) {
        if (option.usual) decoder.values.try_emplace(option.key, OptionValue{option.usual(decoder)});
    }
    if (decoder.row->complete) decoder.row->complete(decoder);
    return decoder;
}

}  // namespace

ResolvedDecoder resolve_for_dems(const DecoderSpec& spec) {
    return resolve_on(spec, {Family::color, 1}, {.dimension = 2, .has_boundaries = true}, true);
}

ResolvedDecoder resolve(const DecoderSpec& spec, const CodeKind& code, const LatticeOutline& lattice) {
    return resolve_on(spec, code, lattice, false);
}

ResolvedDecoder resolve_other(DecoderSpec spec, const ResolvedDecoder& first, const LatticeOutline& lattice) {
    const CodeKind code = other_kind(first.code, lattice.dimension);
    for (const DecoderRow* row : rows_for(code, lattice)) {
        if (!spec.row && first.row->rates == DecoderRow::Rates::needed && row->rates == first.row->rates)
            spec.row = row;
    }
    return resolve(spec, code, lattice);
}

std::string alternatives(const ResolvedDecoder& decoder, const std::function<bool(const DecoderRow&)>& test) {
    std::vector<const DecoderRow*> rows = rows_for(decoder.code, decoder.lattice);
    std::erase_if(rows, [&](const DecoderRow* row) { return !test(*row); });
    std::string names;
    for (const DecoderRow* row : rows)
        names += fmt::format("{}{}", names.empty() ? "" : row == rows.back() ? " or " : ", ", row->name);
    return names;
}

std::string gaps_misfit(const ResolvedDecoder& decoder) {
    if (!decoder.row->has_gaps)
        return fmt::format("{} has no gaps; concatenated and belief-concatenated have", decoder.label());
    return decoder.lattice.has_boundaries ? "" : "gaps need a lattice with boundaries, and this one is closed";
}

// NOLINTNEXTLINE(misc-no-recursion): it follows "then".
std::vector<std::string> idle_options(const ResolvedDecoder& decoder, uint64_t cycles) {
    std::vector<std::string> sentences;
    for (const OptionRow& option : decoder.row->options) {
        if (!option.idle || !decoder.given.contains(option.key)) continue;
        const std::string_view why = option.idle(decoder, decoder.number(option.key), cycles);
        if (!why.empty()) sentences.push_back(fmt::format("{} has no effect {}", option.key, why));
    }
    for (const std::string& sentence : decoder.next ? idle_options(*decoder.next, 1) : std::vector<std::string>())
        sentences.push_back("then: " + sentence);
    return sentences;
}

std::string idle_erasures(const ResolvedDecoder& decoder) {
    if (decoder.row->uses_erasures) return {};
    const std::string others = alternatives(decoder, &DecoderRow::uses_erasures);
    if (!decoder.row->is_suggested)
        return fmt::format("erasures have no effect on {}, which does not read them", decoder.label());
    return fmt::format("erasures have no effect on {}; {} uses them", decoder.label(), others);
}

}  // namespace chromasweep
