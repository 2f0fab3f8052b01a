// An automaton on the CPU. A lane is one restricted syndrome of one shot, and a column is a word of lanes with its
// state.
//
// After the last measurement, the columns take a stretch of steps each. Most lanes end early, so between stretches
// those that go on are packed into fewer columns.
#include "kernels/automaton/cpu_schedule.h"
#include "kernels/automaton/machine_code.h"

#include "kernels/cpu/begin_target.h"

#include "kernels/automaton/automaton_stage.h"
#include "kernels/automaton/cpu/stepper.h"

namespace chromasweep::CHROMASWEEP_TARGET {

/// The bits of `word` that `mask` has, side by side.
SITE_FUNCTION uint64_t extract_bits(uint64_t word, uint64_t mask) {
#ifdef CHROMASWEEP_FEATURES
    return _pext_u64(word, mask);
#else
    uint64_t bits = 0;
    for (int place = 0; mask != 0; mask &= mask - 1) bits |= (word >> lowest_bit(mask) & 1) << place++;
    return bits;
#endif
}

class CpuAutomaton final : public AutomatonStage<CpuDevice> {
public:
    CpuAutomaton(const Context& context, const AutomatonPlan& plan)
        : AutomatonStage(context, plan),
          stepper_(context.device, plan),
          states_(plan.words * copies_ * context.most_words),
          active_(size_t{copies_} * context.most_words),
          steps_(size_t{lanes} * context.most_words) {}

    void begin(uint32_t shots, Field<SimdWord> frames, bool is_watched) override {
        AutomatonStage::begin(shots, frames, is_watched);
        shots_ = shots;
        stepper_.is_watched = is_watched;
        step_ = swapped_ = 0;
        is_fresh_ = true;
        std::ranges::fill(steps_, 0);
    }

    void noisy_cycle(uint32_t cycle) override {
        const uint32_t list = plan_.schedule.direction_in_cycle(cycle), steps = plan_.schedule.steps_per_cycle;
        for (uint32_t column = 0; column < restricted_.columns; ++column) {
            take_up(column);
            for (uint32_t i = 0; i < steps; ++i) {
                options_.check_stop();
                stepper_.take_step(state_of(column), list, step_ + i, swapped_ ^ (i % 2 * plan_.swaps_in(list)),
                                   ~SimdWord{});
            }
            std::copy_n(region(column, violated_region), restricted_.sites, restricted_[column].data);
            if (shows_frames()) std::copy_n(region(column, frame_region), frames_.sites, frames_[column].data);
        }
        is_fresh_ = false;
        step_ += steps;
        swapped_ ^= steps % 2 * plan_.swaps_in(list);
    }

    void finish(uint32_t /*cycle*/, Field<SimdWord> flags) override {
        const uint32_t last = plan_.schedule.max_steps;
        columns_ = restricted_.columns;
        origins_.resize(size_t{columns_} * lanes);
        for (uint32_t lane = 0; lane < origins_.size(); ++lane) origins_[lane] = lane;
        is_packed_ = false;
        for (uint32_t now = 0, end = 0; now == 0 || now < last; now = end) {
            end = now + std::min(last - now, std::max(now == 0 ? 8 : 4U, now / 4));
            size_t unfinished = 0;
            for (uint32_t column = 0; column < columns_; ++column) {
                if (now == 0) start_last(column);
                take_steps(column, now, end);
                for (uint32_t part = 0; part < limbs<SimdWord>; ++part)
                    unfinished += std::popcount(active_.data()[column][part]);
            }
            if (unfinished == 0 || end == last) break;
            for (uint32_t step = now; step < end; ++step)
                swapped_ ^= plan_.swaps_in(plan_.schedule.direction_at_step(step));
            // Packing costs about as much as a step or two.
            if (3 * ((unfinished + lanes - 1) / lanes) <= size_t{2} * columns_) pack();
        }
        for (uint32_t column = 0; column < columns_; ++column) {
            return_frame(column);
            for_each_lane(active_.data()[column], [&](uint32_t lane) {
                const uint32_t shot = shot_of(column, lane);
                limb(flags[shot / lanes][flag_timeout], shot % lanes / 32) |= 1U << shot % 32;
                steps_[shot] = last;
            });
        }
    }

    const uint32_t* steps() const override { return steps_.data(); }

private:
    static constexpr uint32_t lanes = limbs<SimdWord> * 32;

    SimdWord* state_of(uint32_t column) const { return states_.data() + plan_.words * column; }
    SimdWord* region(uint32_t column, uint32_t number) const {
        return state_of(column) + plan_.regions[region_now(number, swapped_)].start;
    }
    uint32_t shot_of(uint32_t column, uint32_t lane) const {
        return origins_[column * lanes + lane] % (previous_.columns * lanes);
    }

    /// Puts the cycle's measurement and erasures into the state, which is first reset if the batch is new.
    void take_up(uint32_t column) {
        if (is_fresh_) std::fill(region(column, change_region), region(column, erased_region), SimdWord{});
        for (uint32_t index = 0; is_fresh_ && index < plan_.program->fields.size(); ++index) {
            const FieldLayout& field = plan_.program->fields[index];
            const Region& own = plan_.regions[first_field_region + 2 * index];
            SimdWord* const words = state_of(column) + own.start;
            for (uint32_t bit = 0; bit < own.stride && own.sites > 0; ++bit)
                words[bit] = field.initial >> bit % field.bits & 1 ? ~SimdWord{} : SimdWord{};
            for (size_t word = own.stride; word < own.size(); ++word) words[word] = words[word - own.stride];
        }
        std::copy_n(restricted_[column].data, restricted_.sites, region(column, violated_region));
        std::copy_n(erased_[column % erased_.columns].data, erased_.sites, region(column, erased_region));
    }

    void start_last(uint32_t column) {
        take_up(column);
        SimdWord& active = active_.data()[column] = union_of({restricted_[column].data, restricted_.sites});
        // Noise is drawn for whole groups of 32, so lanes past the last shot may have a syndrome too.
        for (uint32_t lane = shots_ - std::min(shots_, column % previous_.columns * lanes); lane < lanes; ++lane)
            limb(active, lane / 32) &= ~(1U << lane % 32);
    }

    void take_steps(uint32_t column, uint32_t first, uint32_t end) {
        SimdWord& active = active_.data()[column];
        for (uint32_t now = first, swapped = swapped_; now < end && any(active); ++now) {
            options_.check_stop();
            const uint32_t list = plan_.schedule.direction_at_step(now);
            const SimdWord unfinished = stepper_.take_step(state_of(column), list, step_ + now, swapped, active);
            swapped ^= plan_.swaps_in(list);
            for_each_lane(active & ~unfinished, [&](uint32_t lane) {
                steps_[shot_of(column, lane)] = std::max(steps_[shot_of(column, lane)], now + 1);
            });
            active = unfinished;
        }
    }

    /// Moves what a column has flipped to the batch's frames.
    void return_frame(uint32_t column) {
        SimdWord* const frame = region(column, frame_region);
        if (!is_packed_) std::copy_n(frame, frames_.sites, frames_[column].data);
        for (uint32_t qubit = 0; is_packed_ && qubit < frames_.sites; ++qubit) {
            if (!any(frame[qubit])) continue;
            for_each_lane(frame[qubit], [&](uint32_t lane) {
                const uint32_t origin = origins_[column * lanes + lane];
                limb(frames_[origin / lanes][qubit], origin % lanes / 32) ^= 1U << origin % 32;
            });
        }
        std::fill_n(frame, frames_.sites, SimdWord{});
    }

    /// The active lanes keep their order, so each moves down, and all can be moved in place.
    void pack() {
        uint32_t kept = 0;
        for (uint32_t column = 0; column < columns_; ++column) {
            return_frame(column);
            const SimdWord active = active_.data()[column];
            if (!any(active)) continue;
            for (uint32_t number = 0; number < plan_.regions.size(); ++number) {
                if (number == violated_region || number == erased_region ||
                    (number >= first_field_region && number % 2 == 0)) {
                    move_lanes(region(column, number), SimdStrands(active), region(kept / lanes, number), kept % lanes,
                               plan_.regions[number].size());
                }
            }
            for_each_lane(active, [&](uint32_t lane) { origins_[kept++] = origins_[column * lanes + lane]; });
        }
        columns_ = (kept + lanes - 1) / lanes;
        std::fill_n(active_.data(), columns_, SimdWord{});
        for (uint32_t lane = 0; lane < kept; ++lane)
            limb(active_.data()[lane / lanes], lane % lanes / 32) |= 1U << lane % 32;
        is_packed_ = true;
    }

    /// Writes the lanes of `mask` after the first `taken` of each word of `to`, and on into the next column.
    void move_lanes(const SimdWord* from, const SimdStrands mask, SimdWord* to, uint32_t taken, size_t words) const {
        constexpr uint32_t strands = lanes / 64;
        struct Piece {
            uint32_t strand, shift;
            uint64_t mask;
            /// Where it ends up, in strands from the word of `to`, and where its rest does.
            size_t place, next;
            bool spills;
        };
        Piece pieces[strands];
        uint32_t count = 0;
        const auto place_of = [&](uint32_t strand) {
            return strand / strands * plan_.words * strands + strand % strands;
        };
        for (uint32_t strand = 0; strand < strands; taken += std::popcount(mask[strand++])) {
            if (mask[strand] != 0) {
                pieces[count++] = {strand,
                                   taken % 64,
                                   mask[strand],
                                   place_of(taken / 64),
                                   place_of(taken / 64 + 1),
                                   taken % 64 + std::popcount(mask[strand]) > 64};
            }
        }
        using Strand [[gnu::may_alias]] = uint64_t;
        for (size_t word = 0; word < words; ++word) {
            const auto* const source = reinterpret_cast<const Strand*>(from + word);
            auto* const target = reinterpret_cast<Strand*>(to + word);
            for (const Piece& piece : std::span(pieces, count)) {
                const uint64_t bits = extract_bits(source[piece.strand], piece.mask);
                target[piece.place] = (target[piece.place] & ((uint64_t{1} << piece.shift) - 1)) | bits << piece.shift;
                if (piece.spills) target[piece.next] = bits >> (64 - piece.shift);
            }
        }
    }

    Stepper stepper_;
    AlignedBuffer<SimdWord> states_;
    /// For each column, the lanes that have not ended.
    AlignedBuffer<SimdWord> active_;
    std::vector<uint32_t> steps_;

    // Of one batch.
    uint32_t shots_ = 0;
    bool is_fresh_ = true;
    /// The steps of the noisy cycles so far.
    uint64_t step_ = 0;
    uint32_t swapped_ = 0;
    uint32_t columns_ = 0;
    /// For each lane of those columns, the batch's lane that it stands for.
    std::vector<uint32_t> origins_;
    bool is_packed_ = false;
};

std::unique_ptr<ToricStage<SimdWord>> make_stage(const Context& context, const AutomatonPlan& plan) {
    return make_on_target<CpuAutomaton>(context, plan);
}

std::unique_ptr<Predecoder<SimdWord>> make_stage(const Context& context, const AutomatonThenPlan& plan) {
    return make_on_target<AutomatonPredecoder<CpuDevice>>(context, plan, make_stage(context, *plan.first));
}

}  // namespace chromasweep::CHROMASWEEP_TARGET

#include "kernels/cpu/end_target.h"
