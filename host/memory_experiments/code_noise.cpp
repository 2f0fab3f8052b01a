#include "host/memory_experiments/code_noise.h"

#include <bit>
#include <set>

#include "lattices/base/refuse.h"

namespace chromasweep {

CodeNoise::CodeNoise(std::vector<std::shared_ptr<const CssCode>> codes, const MemoryNoise& noise)
    : codes_(std::move(codes)), noise_(noise), qubits_(codes_[0]->qubits()), cycle_sites_(2 * qubits_) {
    for (const auto& code : codes_) cycle_sites_ += code->checks.rows();
}

void CodeNoise::add_cycle(FaultRates& rates, bool is_last) const {
    rates.add(qubits_, noise_.p);
    rates.add(qubits_, noise_.erasure);
    rates.add(cycle_sites_ - 2 * qubits_, is_last ? 0 : noise_.q);
}

const FaultRates& CodeNoise::rates() const {
    return rates_.get([&] {
        if (noise_.cycles > UINT32_MAX / cycle_sites_)
            refuse("on this lattice, the limit for rare failures is {} cycles", UINT32_MAX / cycle_sites_);
        FaultRates rates;
        for (uint32_t cycle = 0; cycle < noise_.cycles; ++cycle) add_cycle(rates, cycle + 1 == noise_.cycles);
        return rates;
    });
}

std::vector<double> CodeNoise::kinds() const {
    std::set<double> ends{noise_.pauli.x, 1 - noise_.pauli.z, 1};
    if (noise_.erasure > 0) ends.insert({0.25, 0.5, 0.75});
    return {ends.upper_bound(0), ends.end()};
}

int CodeNoise::sectors_of_error(Fault fault) const {
    if (noise_.pauli.x == 1) return 1;
    return 1 + int{fault.kind() >= noise_.pauli.x} * (2 - int{fault.kind() >= 1 - noise_.pauli.z});
}

/// An erased qubit gets any of I, X, Z and Y, or for one sector any of I and X.
int CodeNoise::sectors_of_erasure(Fault fault) const {
    return static_cast<int>(fault.kind() * (1 << codes_.size()));
}

// This is most of the host's work, so it writes through plain pointers, and does not branch on a fault's kind.
void CodeNoise::list_cycle(std::span<const Fault>& faults, uint32_t first_site, uint32_t shot) {
    const auto list = [&](uint32_t sites, FlipList& to, auto is_wanted) {
        BitFlip* next = to.room_for(faults.size());
        const uint32_t first = first_site;
        const size_t taken = for_each_distinct(faults, first + sites, [&](Fault fault) {
            *next = {fault.site - first, shot};
            next += is_wanted(fault) ? 1 : 0;
        });
        to.size = next - to.room.data();
        return taken;
    };
    const auto all = [](Fault /*fault*/) { return true; };
    const auto pass = [&](uint32_t sites, size_t taken) {
        faults = faults.subspan(taken);
        first_site += sites;
    };
    const bool has_two = codes_.size() == 2;
    if (has_two) list(qubits_, errors_[1], [&](Fault fault) { return sectors_of_error(fault) & 2; });
    pass(qubits_, has_two ? list(qubits_, errors_[0], [&](Fault fault) { return sectors_of_error(fault) & 1; })
                          : list(qubits_, errors_[0], all));
    for (size_t sector = 0; noise_.erasure > 0 && sector < codes_.size(); ++sector)
        list(qubits_, errors_[sector], [&](Fault fault) { return sectors_of_erasure(fault) >> sector & 1; });
    pass(qubits_, list(qubits_, erasures_, all));
    for (size_t sector = 0; sector < codes_.size(); ++sector) {
        const uint32_t checks = codes_[sector]->checks.rows();
        pass(checks, list(checks, measurements_[sector], all));
    }
}

template <class List>
FaultSource CodeNoise::source_of(List list) {
    return [this, list](const Batch& batch, uint32_t cycle, size_t sector) mutable {
        if (sector == 0) {
            for (FlipList* flips : {errors_, errors_ + 1, measurements_, measurements_ + 1, &erasures_})
                flips->size = 0;
            for (uint32_t shot = batch.skipped; shot < batch.shots; ++shot) list(batch, shot, cycle);
        }
        ListedFaults faults{errors_[sector].flips(), measurements_[sector].flips()};
        if (noise_.erasure > 0) faults.erasures = erasures_.flips();
        return faults;
    };
}

FaultSource CodeNoise::given(std::span<const FaultList> shots) {
    std::vector<std::span<const Fault>> left(shots.begin(), shots.end());
    return source_of([this, left](const Batch& batch, uint32_t shot, uint32_t cycle) mutable {
        // Each shot is a stream of its own, and there are more of them than a processor follows by itself.
        const std::span<const Fault> soon = left[std::min<size_t>(batch.first_shot + shot + 4, left.size() - 1)];
        const size_t expected = std::min<size_t>(soon.size() / (noise_.cycles - cycle), 256);
        for (size_t i = 0; i < expected; i += 64 / sizeof(Fault)) __builtin_prefetch(&soon[i]);
        list_cycle(left[batch.first_shot + shot], cycle * cycle_sites_, shot);
    });
}

FaultSource CodeNoise::drawn(uint64_t seed) {
    uint64_t key = NoiseModel(*codes_[0], noise_.p, noise_.q, noise_.cycles, seed, noise_.erasure).key;
    for (double share : {noise_.pauli.x, noise_.pauli.z}) key = scalar::subkey(key, std::bit_cast<uint64_t>(share));
    FaultRates noisy, last;
    add_cycle(noisy, false);
    add_cycle(last, true);
    return source_of(
        [this, key, noisy, last, faults = FaultList()](const Batch& batch, uint32_t shot, uint32_t cycle) mutable {
            RandomStream random{scalar::subkey(scalar::subkey(key, batch.first_shot + shot), cycle)};
            (cycle + 1 == noise_.cycles ? last : noisy).draw(random, 1, faults);
            std::span<const Fault> left(faults);
            list_cycle(left, 0, shot);
        });
}

std::string CodeNoise::describe(const FaultList& shot) const {
    constexpr const char* paulis[] = {"", "X", "Z", "Y"};
    const uint32_t own_checks = codes_[0]->checks.rows();
    std::vector<std::string> words;
    for_each_distinct(shot, [&](Fault fault) {
        const uint32_t site = fault.site % cycle_sites_, check = site - 2 * qubits_;
        const std::string what = site < qubits_ ? fmt::format("{}{}", paulis[sectors_of_error(fault)], site)
                                 : site < 2 * qubits_
                                     ? fmt::format("E{}{}", paulis[sectors_of_erasure(fault)], site - qubits_)
                                 : check < own_checks ? fmt::format("MX{}", check)
                                                      : fmt::format("MZ{}", check - own_checks);
        words.push_back(fmt::format("{}@{}", what, fault.site / cycle_sites_));
    });
    return fmt::format("{}", fmt::join(words, " "));
}

}  // namespace chromasweep
