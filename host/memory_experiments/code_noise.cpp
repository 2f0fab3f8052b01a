#include "host/memory_experiments/code_noise.h"

#include <bit>

#include "lattices/base/refuse.h"

namespace chromasweep {

CodeNoise::CodeNoise(std::vector<std::shared_ptr<const CssCode>> codes, const MemoryNoise& noise)
    : codes_(std::move(codes)),
      noise_(noise),
      qubits_(codes_[0]->qubits()),
      own_checks_(codes_[0]->checks.rows()),
      cycle_sites_(2 * qubits_) {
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

// This is most of the host's work, and an Effect should stay in registers.
[[gnu::always_inline]] inline CodeNoise::Effect CodeNoise::effect_of(uint32_t site, double kind) const {
    const Pauli& pauli = noise_.pauli;
    if (site < qubits_) return {pauli.x == 1 || kind < pauli.x ? 1 : kind < 1 - pauli.z ? 3 : 2, site, false, false};
    // An erased qubit gets any of I, X, Z and Y, or for one sector any of I and X.
    if (site < 2 * qubits_) return {static_cast<int>(kind * (1 << codes_.size())), site - qubits_, true, false};
    const uint32_t check = site - 2 * qubits_;
    return {check < own_checks_ ? 1 : 2, check < own_checks_ ? check : check - own_checks_, false, true};
}

template <class FaultsOf>
FaultSource CodeNoise::source_of(FaultsOf faults_of) {
    return [this, faults_of](const Batch& batch, uint32_t cycle, size_t sector) mutable {
        if (sector == 0) {
            for (auto* list : {errors_, errors_ + 1, measurements_, measurements_ + 1, &erasures_}) list->clear();
            for (uint32_t shot = batch.skipped; shot < batch.shots; ++shot) {
                const std::pair<std::span<const Fault>, uint32_t> own = faults_of(batch.first_shot + shot, cycle);
                for_each_fault(own.first, [&](uint32_t site, double kind) {
                    const auto [sectors, index, is_erasure, is_of_check] = effect_of(site - own.second, kind);
                    if (is_erasure) erasures_.push_back({index, shot});
                    if (sectors & 1) (is_of_check ? measurements_ : errors_)[0].push_back({index, shot});
                    if (sectors & 2) (is_of_check ? measurements_ : errors_)[1].push_back({index, shot});
                });
            }
        }
        ListedFaults faults{errors_[sector], measurements_[sector]};
        if (noise_.erasure > 0) faults.erasures = erasures_;
        return faults;
    };
}

FaultSource CodeNoise::given(std::span<const FaultList> shots) {
    return source_of([this, shots](uint64_t shot, uint32_t cycle) {
        const FaultList& all = shots[shot];
        const auto start = [&](uint32_t of) {
            return of == 0               ? all.begin()
                   : of == noise_.cycles ? all.end()
                                         : std::ranges::lower_bound(all, of * cycle_sites_, {}, &Fault::site);
        };
        return std::pair(std::span(start(cycle), start(cycle + 1)), cycle * cycle_sites_);
    });
}

FaultSource CodeNoise::drawn(uint64_t seed) {
    uint64_t key = NoiseModel(*codes_[0], noise_.p, noise_.q, noise_.cycles, seed, noise_.erasure).key;
    for (double share : {noise_.pauli.x, noise_.pauli.z}) key = scalar::subkey(key, std::bit_cast<uint64_t>(share));
    FaultRates noisy, last;
    add_cycle(noisy, false);
    add_cycle(last, true);
    return source_of([this, key, noisy, last, faults = FaultList()](uint64_t shot, uint32_t cycle) mutable {
        RandomStream random{scalar::subkey(scalar::subkey(key, shot), cycle)};
        (cycle + 1 == noise_.cycles ? last : noisy).draw(random, 1, faults);
        return std::pair(std::span<const Fault>(faults), 0U);
    });
}

std::string CodeNoise::describe(const FaultList& shot) const {
    constexpr const char* paulis[] = {"", "X", "Z", "Y"};
    std::string words;
    for_each_fault(shot, [&](uint32_t site, double kind) {
        const Effect fault = effect_of(site % cycle_sites_, kind);
        words += fmt::format("{}{}{}{}@{}", words.empty() ? "" : " ",
                             fault.is_erasure    ? "E"
                             : fault.is_of_check ? "M"
                                                 : "",
                             paulis[fault.sectors], fault.index, site / cycle_sites_);
    });
    return words;
}

}  // namespace chromasweep
