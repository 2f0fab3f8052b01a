#include "chromasweep/automaton.h"

#include "host/api/internals.h"
#include "host/decoders/automaton_rows.h"
#include "host/support/file.h"

namespace chromasweep::automata {

std::string Automaton::to_json(std::span<const Code> codes, std::string_view decoder) const {
    std::vector<const CssCode*> own;
    for (const Code& code : codes) own.push_back(&*Internals::of(code));
    return traced_file(*this, own, decoder);
}

void Automaton::save(const std::filesystem::path& path, std::span<const Code> codes, std::string_view decoder) const {
    const std::string text = to_json(codes, decoder);
    OutputFile out(path);
    out.file().write(text);
    out.commit();
}

std::string Automaton::decoder_for(const Code& code, std::string_view decoder) const {
    return traced_decoder(*this, *Internals::of(code), decoder);
}

}  // namespace chromasweep::automata
