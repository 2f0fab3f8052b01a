#include "host/support/sha256.h"

#include <fmt/ranges.h>

#include <algorithm>
#include <array>
#include <bit>
#include <cmath>
#include <vector>

namespace chromasweep {
namespace {

using State = std::array<uint32_t, 8>;

/// The standard's constants are the first 32 fractional bits of the square and cube roots of the first primes.
struct Constants {
    State initial{};
    std::array<uint32_t, 64> rounds{};

    Constants() {
        const auto fraction = [](double root) {
            return static_cast<uint32_t>(std::ldexp(root - std::floor(root), 32));
        };
        std::vector<int> primes;
        for (int n = 2; primes.size() < rounds.size(); ++n) {
            if (std::ranges::any_of(primes, [&](int prime) { return n % prime == 0; })) continue;
            if (primes.size() < initial.size()) initial[primes.size()] = fraction(std::sqrt(n));
            rounds[primes.size()] = fraction(std::cbrt(n));
            primes.push_back(n);
        }
    }
};

void compress(State& state, std::string_view block, const Constants& constants) {
    using std::rotr;
    std::array<uint32_t, 64> w{};
    for (size_t i = 0; i < 64; ++i) w[i / 4] = w[i / 4] << 8 | static_cast<uint8_t>(block[i]);
    for (size_t i = 16; i < 64; ++i) {
        w[i] = w[i - 16] + (rotr(w[i - 15], 7) ^ rotr(w[i - 15], 18) ^ w[i - 15] >> 3) + w[i - 7] +
               (rotr(w[i - 2], 17) ^ rotr(w[i - 2], 19) ^ w[i - 2] >> 10);
    }
    State v = state;
    for (size_t i = 0; i < 64; ++i) {
        const auto [a, b, c, d, e, f, g, h] = v;
        const uint32_t first =
            h + (rotr(e, 6) ^ rotr(e, 11) ^ rotr(e, 25)) + ((e & f) ^ (~e & g)) + constants.rounds[i] + w[i];
        const uint32_t second = (rotr(a, 2) ^ rotr(a, 13) ^ rotr(a, 22)) + ((a & b) ^ (a & c) ^ (b & c));
        v = {first + second, a, b, c, d + first, e, f, g};
    }
    for (size_t i = 0; i < state.size(); ++i) state[i] += v[i];
}

}  // namespace

std::string sha256(std::string_view message) {
    static const Constants constants;
    const uint64_t bits = uint64_t{message.size()} * 8;
    State state = constants.initial;
    for (; message.size() >= 64; message.remove_prefix(64)) compress(state, message, constants);
    std::string tail = std::string(message) + '\x80';
    tail.resize(tail.size() <= 56 ? 56 : 120);
    for (int shift = 56; shift >= 0; shift -= 8) tail += static_cast<char>(bits >> shift);
    for (size_t first = 0; first < tail.size(); first += 64) {
        compress(state, std::string_view(tail).substr(first), constants);
    }
    return fmt::format("{:08x}", fmt::join(state, ""));
}

}  // namespace chromasweep
