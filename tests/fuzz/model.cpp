#include "chromasweep/model_decoder.h"
#include "host/formats/dem_file.h"
#include "tests/fuzz/fuzz.h"

void chromasweep::parse(std::string_view bytes) {
    // Models near the limits are legal, but take seconds.
    for (size_t digits = 0, repeats = 0; const char& letter : bytes) {
        digits = (letter >= '0' && letter <= '9') ? digits + 1 : letter == '\0' ? digits : 0;
        repeats += letter == '{' ? 1 : 0;
        if (digits > (repeats > 0 ? 2 : 4) || repeats > 2) return;
    }
    const DetectorErrorModel model = parse_dem(bytes);
    require(model.detectors.rows() == model.probabilities.size());
    if (model.detectors.columns > 4096 || model.detectors.rows() > 4096) return;
    const char* with_heralds = R"({"name": "belief-concatenated", "heralds": true})";
    const ModelDecoder decoder(bytes, bytes.size() % 2 == 0 ? "belief-concatenated" : with_heralds, {"cpu", 1});
    require(decoder.decode_batch(std::vector<uint8_t>((decoder.num_detectors() + 7) / 8, 0x5B)).status.size() == 1);
}
