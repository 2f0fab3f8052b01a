#include "host/decoders/decoder_table.h"

namespace chromasweep {

const std::vector<DecoderRow>& decoder_table() {
    static const std::vector<DecoderRow> rows{sweep_row(),      belief_sweep_row(), mwpm_row(),
                                              union_find_row(), concatenated_row(), belief_concatenated_row(),
                                              automaton_row(),  pairing_row(),      p_flip_row()};
    return rows;
}

std::vector<std::string_view> decoder_names() {
    std::vector<std::string_view> names;
    for (const DecoderRow& row : decoder_table()) names.push_back(row.name);
    return names;
}

}  // namespace chromasweep
