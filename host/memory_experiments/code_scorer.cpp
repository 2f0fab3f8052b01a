#include "host/memory_experiments/code_scorer.h"

#include "lattices/base/refuse.h"

namespace chromasweep {

CodeScorer::CodeScorer(Sectors sectors, const MemoryNoise& noise, const std::function<void()>& poll)
    : sectors_(std::move(sectors)), noise_(noise), qubits_(sectors_[0]->code().qubits()), cycle_sites_(2 * qubits_) {
    for (int index = 0; index < std::ssize(sectors_); ++index) {
        const Sector& sector = *sectors_[index];
        cycle_sites_ += sector.code().checks.rows();
        damage_.emplace_back(sector);
        if (noise.is_correlated) continue;
        const double p = std::min(0.5, noise.pauli.rate(index, noise.p));
        engines_.push_back(
            engine_for(sector, engine_options(sector.decoder, sector.plan, p, noise.q, poll), noise.cycles));
        capacity_ = std::min(capacity_, engines_.back()->capacity());
    }
    if (noise.is_correlated) capacity_ = correlated_.emplace(sectors_, noise.pauli, noise.p, poll).capacity();
}

void CodeScorer::add_cycle(FaultRates& rates, bool is_last) const {
    rates.add(qubits_, noise_.p);
    rates.add(qubits_, noise_.erasure);
    rates.add(cycle_sites_ - 2 * qubits_, is_last ? 0 : noise_.q);
}

const FaultRates& CodeScorer::rates() const {
    return rates_.get([&] {
        if (noise_.cycles > UINT32_MAX / cycle_sites_)
            refuse("on this lattice, the limit for rare failures is {} cycles", UINT32_MAX / cycle_sites_);
        FaultRates rates;
        for (uint32_t cycle = 0; cycle < noise_.cycles; ++cycle) add_cycle(rates, cycle + 1 == noise_.cycles);
        return rates;
    });
}

// These two are most of the host's work, and a Fault should stay in registers.
[[gnu::always_inline]] inline CodeScorer::Effect CodeScorer::fault_at(uint32_t site, double kind) const {
    const Pauli& pauli = noise_.pauli;
    if (site < qubits_) return {kind < pauli.x ? 1 : kind < 1 - pauli.z ? 3 : 2, site, false, false};
    // An erased qubit gets any of I, X, Z and Y, or for one sector any of I and X.
    if (site < 2 * qubits_) return {static_cast<int>(kind * (1 << sectors_.size())), site - qubits_, true, false};
    const uint32_t check = site - 2 * qubits_;
    const uint32_t own = sectors_[0]->code().checks.rows();
    return {check < own ? 1 : 2, check < own ? check : check - own, false, true};
}

[[gnu::always_inline]] inline void CodeScorer::apply(size_t shot, Effect fault) {
    if (fault.is_of_check) return wrong_checks_.push_back({shot, fault});
    if (fault.is_erasure) flip_bit(erased_, shot * record_bytes(qubits_) * 8 + fault.index);
    if (fault.sectors & 1) damage_[0].flip_qubit(shot, fault.index);
    if (fault.sectors & 2) damage_[1].flip_qubit(shot, fault.index);
}

void CodeScorer::flip_wrong_checks() {
    for (const auto& [shot, fault] : wrong_checks_) damage_[fault.sectors / 2].flip_check(shot, fault.index);
}

template <class HitsOf>
void CodeScorer::score_batches(std::span<uint8_t> outcomes, HitsOf hits_of) {
    for (size_t first = 0; first < outcomes.size(); first += capacity_) {
        const size_t shots = std::min<size_t>(capacity_, outcomes.size() - first);
        for (Damage& damage : damage_) damage.clear(shots);
        for (const auto& engine : engines_) engine->begin(static_cast<uint32_t>(shots), Wanted::observables);
        for (uint32_t cycle = 0; cycle < noise_.cycles; ++cycle) {
            erased_.assign(noise_.erasure > 0 ? shots * record_bytes(qubits_) : 0, 0);
            wrong_checks_.clear();
            for (size_t shot = 0; shot < shots; ++shot) {
                const std::pair<std::span<const Fault>, uint32_t> own = hits_of(first + shot, cycle);
                for_each_fault(own.first,
                               [&](uint32_t site, double kind) { apply(shot, fault_at(site - own.second, kind)); });
            }
            flip_wrong_checks();
            for (size_t sector = 0; sector < engines_.size(); ++sector)
                engines_[sector]->feed(damage_[sector].syndromes, 1, cycle + 1 == noise_.cycles, erased_);
            flip_wrong_checks();
        }
        std::array<DecodingResult, 2> results;
        if (correlated_) results = correlated_->decode(damage_, shots, erased_);
        std::ranges::fill(outcomes.subspan(first, shots), 0);
        for (size_t sector = 0; sector < sectors_.size(); ++sector) {
            if (!correlated_)
                results[sector] = collect(*engines_[sector], sectors_[sector]->code(), shots, Wanted::observables);
            for (size_t shot = 0; shot < shots; ++shot) {
                if (!damage_[sector].is_corrected_by(results[sector], shot))
                    outcomes[first + shot] |= x_failure << sector;
                if (results[sector].status[shot] == status_timeout) outcomes[first + shot] |= timeout_failure;
            }
        }
    }
}

void CodeScorer::score(std::span<const FaultList> shots, std::span<uint8_t> outcomes) {
    score_batches(outcomes, [&](size_t shot, uint32_t cycle) {
        const FaultList& all = shots[shot];
        const auto start = [&](uint32_t of) {
            return of == 0               ? all.begin()
                   : of == noise_.cycles ? all.end()
                                         : std::ranges::lower_bound(all, of * cycle_sites_, {}, &Fault::site);
        };
        return std::pair(std::span(start(cycle), start(cycle + 1)), cycle * cycle_sites_);
    });
}

void CodeScorer::score_fresh(uint64_t seed, uint64_t first, std::span<uint8_t> outcomes) {
    uint64_t key = NoiseModel(sectors_[0]->code(), noise_.p, noise_.q, noise_.cycles, seed, noise_.erasure).key;
    for (double share : {noise_.pauli.x, noise_.pauli.z}) key = scalar::subkey(key, std::bit_cast<uint64_t>(share));
    FaultRates noisy, last;
    add_cycle(noisy, false);
    add_cycle(last, true);
    FaultList faults;
    score_batches(outcomes, [&](size_t shot, uint32_t cycle) {
        RandomStream random{scalar::subkey(scalar::subkey(key, first + shot), cycle)};
        (cycle + 1 == noise_.cycles ? last : noisy).draw(random, 1, faults);
        return std::pair(std::span<const Fault>(faults), 0U);
    });
}

std::string CodeScorer::describe(const FaultList& shot) const {
    constexpr const char* paulis[] = {"", "X", "Z", "Y"};
    std::string words;
    for_each_fault(shot, [&](uint32_t site, double kind) {
        const Effect fault = fault_at(site % cycle_sites_, kind);
        words += fmt::format("{}{}{}{}@{}", words.empty() ? "" : " ",
                             fault.is_erasure    ? "E"
                             : fault.is_of_check ? "M"
                                                 : "",
                             paulis[fault.sectors], fault.index, site / cycle_sites_);
    });
    return words;
}

}  // namespace chromasweep
