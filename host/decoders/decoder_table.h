// The table of decoders.
#pragma once

#include "host/decoders/decoder_row.h"

namespace chromasweep {

/// A code's default decoder is the first that takes it.
const std::vector<DecoderRow>& decoder_table();
std::vector<std::string_view> decoder_names();
/// That of a toric decoder of the user's own, which has no place in the table.
const DecoderRow& custom_row();

DecoderRow sweep_row();
DecoderRow belief_sweep_row();
DecoderRow mwpm_row();
DecoderRow union_find_row();
DecoderRow concatenated_row();
DecoderRow belief_concatenated_row();
DecoderRow automaton_row();
DecoderRow pairing_row();
DecoderRow p_flip_row();

}  // namespace chromasweep
