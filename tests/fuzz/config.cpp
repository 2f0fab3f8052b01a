#include "host/specs/config.h"

#include "host/decoders/decoder_json.h"
#include "tests/fuzz/fuzz.h"

void chromasweep::parse(std::string_view bytes) {
    // No file lies under /dev/null. A config with a slash or an escape in a string could name one elsewhere.
    if (bytes.find("\"/") != std::string_view::npos || bytes.find('\\') != std::string_view::npos) {
        parse_decoder(bytes);
        return;
    }
    const Config config = parse_config(bytes, "/dev/null");
    require(!config.sizes.empty() && !config.p.empty() && !config.decoders.empty() && config.max_shots > 0);
}
