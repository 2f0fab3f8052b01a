// A decoder as users write it, in a config or on its own.
#pragma once

#include <filesystem>

#include "host/decoders/decoder_spec.h"
#include "host/formats/json_input.h"

namespace chromasweep {

/// A name or an object. A rule file's path is taken from `directory`.
/// Without a name it is `usual`, or if that is empty the code's default.
DecoderSpec read_decoder(const JsonValue& value, const std::filesystem::path& directory, std::string_view usual = {});

/// A decoder's name, or its JSON object. Empty text is the default decoder.
DecoderSpec parse_decoder(std::string_view text, std::string_view usual = {});

}  // namespace chromasweep
