// Decodes an error on qubit 0 of the 3D color code.
#include <chromasweep/decoder.h>

#include <iostream>

int main() try {
    const chromasweep::Code code({.lattice = "bcc", .size = 8});
    const chromasweep::SparseMatrix checks = code.checks();
    std::vector<uint8_t> syndrome((code.num_checks() + 7) / 8);
    for (size_t check = 0; check < code.num_checks(); ++check) {
        if (checks.indices[checks.offsets[check]] == 0) syndrome[check / 8] |= 1 << check % 8;
    }

    const chromasweep::Decoder decoder(code, {.decoder = "sweep"});
    const chromasweep::Corrections result = decoder.decode_batch(syndrome);
    std::cout << (result.status[0] == chromasweep::Status::ok ? "ok" : "failed") << " on " << decoder.backend() << '\n';
} catch (const std::exception& error) {
    std::cerr << error.what() << '\n';
    return 1;
}
