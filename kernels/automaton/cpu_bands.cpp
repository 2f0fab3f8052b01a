#include "kernels/automaton/cpu_bands.h"

#include <algorithm>
#include <map>
#include <numeric>
#include <utility>

namespace chromasweep {
namespace {

using Piece = CpuSchedule::Run;

/// The sites of a piece, and of a block: the unit in which the state is tracked.
constexpr uint32_t band_sites = 256;

enum Touch : uint8_t { reads = 1, accumulates = 2, stores = 4 };

/// Finds the earlier pieces that each piece must follow.
class Hazards {
public:
    Hazards(const CpuSchedule& schedule, std::span<const Region> regions)
        : schedule_(schedule), checks_(regions[violated_region].sites) {
        for (const Region& region : regions) blocks_.emplace_back(region.sites / band_sites + 1);
    }

    std::vector<uint32_t> add(const Piece& piece, uint32_t number) {
        std::vector<uint32_t> earlier;
        for (const auto& [place, touches] : blocks_of(piece)) {
            // Readers commute, and so do XORs and ORs. So do the sites of one phase that store their own words.
            const uint64_t kind = touches == reads || touches == accumulates ? touches
                                  : touches & stores                         ? stores + 8 * uint64_t{piece.place}
                                                                             : touches + 8 * uint64_t{number};
            Block& block = blocks_[place.first][place.second];
            if (kind != block.kind) block = {kind, {}, std::move(block.latest)};
            block.latest.push_back(number);
            earlier.insert(earlier.end(), block.before.begin(), block.before.end());
        }
        std::ranges::sort(earlier, std::greater());
        earlier.erase(std::unique(earlier.begin(), earlier.end()), earlier.end());
        return earlier;
    }

private:
    /// The last pieces that touched it in one way, and those before them.
    struct Block {
        uint64_t kind = 0;
        std::vector<uint32_t> latest, before;
    };
    /// By a region and a number in that.
    using Touches = std::map<std::pair<uint32_t, uint32_t>, uint32_t>;

    static Touches entries_of(const Routine& routine, uint32_t swapped) {
        using enum Instruction::Kind;
        Touches entries;
        for (const Instruction& it : routine.code) {
            if (it.kind != load && !it.writes()) continue;
            entries[{region_now(it.region, swapped), it.entry}] |= it.kind == load    ? reads
                                                                   : it.kind == store ? stores
                                                                                      : accumulates;
        }
        return entries;
    }

    Touches blocks_of(const Piece& piece) {
        Touches blocks;
        if (piece.routine == CpuSchedule::add_changes) {
            for (uint32_t check : std::span(schedule_.waiting).subspan(piece.first, piece.sites)) {
                blocks[{violated_region, check / band_sites}] = accumulates;
                blocks[{change_region, check / band_sites}] = stores;
            }
            return blocks;
        }
        const Routine& routine = schedule_.routines[piece.routine];
        const auto [known, is_new] = entries_.try_emplace({piece.routine, piece.swapped});
        if (is_new) known->second = entries_of(routine, piece.swapped);
        for (const auto& [word, touches] : known->second) {
            std::pair last(no_index, no_index);
            for (size_t row = 0; row < piece.sites; ++row) {
                const uint32_t site = schedule_.rows_of(piece)[row * routine.width + word.second];
                const std::pair block = word.first == either_region
                                            ? std::pair(site / checks_, site % checks_ / band_sites)
                                            : std::pair(word.first, site / band_sites);
                if (std::exchange(last, block) != block) blocks[block] |= touches;
            }
        }
        return blocks;
    }

    const CpuSchedule& schedule_;
    const uint32_t checks_;
    std::vector<std::vector<Block>> blocks_;
    /// By routine and swapped fields.
    std::map<std::pair<uint32_t, uint32_t>, Touches> entries_;
};

}  // namespace

std::vector<Piece> in_bands(std::span<const Piece> step, const CpuSchedule& schedule, std::span<const Region> regions) {
    std::vector<Piece> pieces;
    std::vector<std::vector<uint32_t>> needs;
    Hazards hazards(schedule, regions);
    for (const Piece& run : step) {
        for (uint32_t done = 0; done < run.sites; done += band_sites) {
            pieces.push_back(
                {run.routine, run.first + done, std::min(band_sites, run.sites - done), run.place, run.swapped});
            needs.push_back(hazards.add(pieces.back(), pieces.size() - 1));
        }
    }
    // The routines of a phase each cover the whole lattice, so their pieces go by their first site.
    const auto urgency = [&](uint32_t number) {
        const Piece& piece = pieces[number];
        const bool is_routine = piece.routine != CpuSchedule::add_changes;
        return std::tuple(piece.place, ~(is_routine ? *schedule.rows_of(piece) : schedule.waiting[piece.first]));
    };
    std::vector<uint32_t> stack(pieces.size());
    std::iota(stack.begin(), stack.end(), 0);
    std::ranges::sort(stack, {}, urgency);
    std::vector<bool> is_done(pieces.size());
    std::vector<Piece> order;
    while (!stack.empty()) {
        const uint32_t number = stack.back();
        if (!needs[number].empty()) {
            std::ranges::copy(std::exchange(needs[number], {}), std::back_inserter(stack));
            continue;
        }
        if (!is_done[number]) order.push_back(pieces[number]);
        is_done[number] = true;
        stack.pop_back();
    }
    return order;
}

}  // namespace chromasweep
