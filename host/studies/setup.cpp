#include "host/studies/setup.h"

#include <algorithm>

#include "host/backends/ram.h"
#include "host/support/machine.h"
#include "host/support/names.h"
#include "lattices/base/refuse.h"

namespace chromasweep {

Setup::Setup(Config given, const Resources& resources, LocalRank local, bool lists_faults)
    : config(std::move(given)), lists_faults_(lists_faults || config.pauli) {
    const auto say = [&](std::string_view lead, const std::string& text) {
        const std::string message = fmt::format("{}: {}", lead, text);
        if (!text.empty() && std::ranges::count(messages, message) == 0) messages.push_back(message);
    };
    for (const std::string& sentence : config.idle_keys()) say("warning", sentence);
    for (size_t decoder = 0; decoder < config.decoders.size(); ++decoder) {
        for (const Placement& placement : placements_.emplace_back(place_sectors(decoder, resources, local))) {
            say("backend", placement.description);
            say("warning", placement.warning);
        }
        require_ram(decoder, local);
        // Only a user's lattice can turn out not to suit the decoder.
        for (const auto& [size, file] : config.code.files) {
            for (const auto& sector : build(size, decoder)) say("warning", sector->plan->warning);
        }
    }
}

/// A GPU is asked for the sector that can use one, and the other sector has the CPU's threads.
std::vector<Placement> Setup::place_sectors(size_t decoder, const Resources& resources, LocalRank local) const {
    const std::vector<const ResolvedDecoder*> sectors = config.sectors(decoder);
    const bool are_unlike = sectors.front()->row->runs_on_gpu != sectors.back()->row->runs_on_gpu;
    std::vector<Placement> placements;
    for (const ResolvedDecoder* sector : sectors) {
        Resources own = resources;
        if (are_unlike && !sector->row->runs_on_gpu && folded(own.backend) != "reference")
            own = {"cpu", resources.threads};
        Placement& placement = placements.emplace_back(place(own, *sector, local));
        if (lists_faults_ && placement.kind == BackendKind::cuda) placement.warning.clear();
    }
    return placements;
}

void Setup::require_ram(size_t decoder, LocalRank local) const {
    const int size = std::ranges::max(config.sizes);
    const uint64_t cycles = config.most_cycles();
    const double p = std::ranges::max(config.p);
    const LatticeOutline lattice = config.code.outline(size);
    const std::vector<const ResolvedDecoder*> sectors = config.sectors(decoder);
    double bytes = 0;
    for (size_t index = 0; index < sectors.size(); ++index) {
        const ResolvedDecoder& sector = *sectors[index];
        const BatchShape shape = sector.row->shape(sector, lattice);
        const bool is_on_cpu = placements_[decoder][index].kind == BackendKind::cpu;
        const int engines = is_on_cpu ? threads(decoder) * (config.is_correlated ? 2 : 1) : 0;
        bytes += engines * engine_bytes(shape, sector, cycles, p + config.q.value_or(p));
        // A search keeps the lattices of all sizes.
        for (int kept : config.precision ? config.sizes : std::vector{size})
            bytes += lattice_bytes(config.code.outline(kept));
        Machine::read().require_memory(
            bytes,
            fmt::format("{} with {} on {} thread(s)", size ? fmt::format("size {}", size) : "this lattice",
                        sector.label(), local.ranks * threads(decoder)),
            local.ranks);
        check_history_length(shape, sector, cycles);
    }
}

int Setup::threads(size_t decoder) const {
    const Placement& placement = placements_[decoder][0];
    return lists_faults_ ? placement.threads : placement.engines();
}

int Setup::most_threads() const {
    const auto may_fall_back = [](const std::vector<Placement>& sectors) { return sectors[0].has_left_gpu != nullptr; };
    return std::max(threads(), std::ranges::any_of(placements_, may_fall_back) ? placements_[0][0].threads : 0);
}

std::string Setup::last_warning() const {
    for (const std::vector<Placement>& sectors : placements_) {
        for (const Placement& placement : sectors) {
            if (placement.kind == BackendKind::cuda && !placement.is_on_gpu())
                return "warning: the GPU ran out of memory, so the CPU took over";
        }
    }
    return {};
}

int Setup::threads() const {
    int most = 0;
    for (size_t decoder = 0; decoder < placements_.size(); ++decoder) most = std::max(most, threads(decoder));
    return most;
}

Sectors Setup::build(int size, size_t decoder, std::span<const std::shared_ptr<const CssCode>> known) const {
    Sectors sectors;
    for (const ResolvedDecoder* sector : config.sectors(decoder)) {
        const size_t index = sectors.size();
        std::shared_ptr<const CssCode> code = known.empty() ? nullptr : known[index];
        if (!code && index == 0) code = config.code.build(size);
        if (!code) code = std::make_shared<CssCode>(make_code(sectors[0]->code().lattice, sector->code));
        sectors.push_back(std::make_shared<Sector>(code, *sector, placements_[decoder][index]));
    }
    return sectors;
}

MemoryNoise Setup::noise(double p, double q, double erasure, uint32_t cycles) const {
    return {p, q, erasure, cycles, config.pauli.value_or(Pauli{}), config.is_correlated};
}

}  // namespace chromasweep
