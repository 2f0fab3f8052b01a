// The middle of the Restriction Decoder: from measured syndromes to the toric corrections ρ_C.
#pragma once

#include "kernels/batch/device.h"
#include "kernels/batch/field_buffer.h"
#include "kernels/restriction/lift.h"
#include "kernels/sites/syndrome.h"

namespace chromasweep::CHROMASWEEP_TARGET {

/// Passes on to every restricted syndrome (paper, section 5.1) what has changed since the last measurement. The sweep
/// keeps those equal to (measured σ_C) + ∂ρ_C. A site is a row of fan_out_of().
template <class Word>
struct Restrict {
    CsrView fan_out;
    Field<Word> measured;
    Field<Word> previous;
    Field<Word> restricted;

    bool outgrows_cache() const { return restricted.size() * sizeof(Word) > cached_bytes / 2; }
    SITE_FUNCTION void prefetch(uint32_t site) const {
        fetch_soon(measured.data[fan_out.entries[fan_out.offsets[site]]]);
    }

    SITE_FUNCTION void operator()(uint32_t site, uint32_t word) const {
        const uint32_t* entry = fan_out.entries + fan_out.offsets[site];
        const uint32_t* const end = fan_out.entries + fan_out.offsets[site + 1];
        const Word now = measured[word][*entry];
        const Word change = now ^ previous[word][site];
        previous[word][site] = now;
        while (++entry != end) {
            const uint32_t copy = *entry % Restrictions::copy_stride;
            restricted[copy * measured.columns + word][*entry / Restrictions::copy_stride] ^= change;
        }
    }
};

template <class Word>
class ToricStage {
public:
    virtual ~ToricStage() = default;

    /// `frames` has a copy for each restriction. With `is_watched`, only the plan's watched faces must come out right.
    virtual void begin(uint32_t shots, Field<Word> frames, bool is_watched) = 0;
    /// `erased` is empty, or has the qubits that were erased in this cycle.
    virtual void erase(uint32_t /*cycle*/, Field<Word> /*erased*/) {}
    /// Takes the next measurement of the code's checks.
    virtual void restrict(Field<Word> measured) = 0;
    /// If the code has sides, this leaves the frames so far.
    virtual void noisy_cycle(uint32_t cycle) = 0;
    /// Leaves the frames, and flags the shots that have none.
    virtual void finish(uint32_t cycle, Field<Word> flags) = 0;
    /// Launches the lift of those frames.
    virtual void lift(uint32_t sites, const Lift<Word>& kernel) = 0;

    /// (measured σ_C) + ∂ρ_C. Only a stage that was made for a history needs to have them.
    virtual Field<Word> syndromes() const { return {}; }
    /// For each shot, the steps that followed the last measurement.
    virtual const uint32_t* steps() const = 0;
    virtual std::span<const double> weights() const { return {}; }
};

/// For a stage whose words hold one site of many shots, as those of the code do.
template <class Device>
class SiteWiseStage : public ToricStage<typename Device::Word> {
public:
    using Word = typename Device::Word;

    SiteWiseStage(const EngineContext<Device>& context, const RestrictionPlan& plan)
        : device_(context.device),
          fan_out_(device_.shared(plan,
                                  [&](auto& keep) {
                                      Csr rows = fan_out_of(plan.restrictions);
                                      return CsrView{keep(std::move(rows.offsets)), keep(std::move(rows.entries))};
                                  })),
          copies_(plan.restrictions.copies),
          previous_buffer_(plan.code->checks.rows(), context.most_words),
          restricted_buffer_(plan.restrictions.checks(), context.most_words, copies_) {}

    void begin(uint32_t /*shots*/, Field<Word> frames, bool /*is_watched*/) override {
        previous_ = previous_buffer_.cleared(device_, frames.columns / copies_);
        restricted_ = restricted_buffer_.cleared(device_, previous_.columns);
        device_.clear(frames_ = frames);
    }

    void restrict(Field<Word> measured) final {
        device_.launch(measured.sites, measured.columns, Restrict<Word>{fan_out_, measured, previous_, restricted_});
    }

    void lift(uint32_t sites, const Lift<Word>& kernel) final { device_.launch(sites, previous_.columns, kernel); }

    Field<Word> syndromes() const final { return restricted_; }

protected:
    Device& device_;
    const CsrView fan_out_;
    const uint32_t copies_;
    FieldBuffer<Device> previous_buffer_, restricted_buffer_;

    // Of one batch.
    Field<Word> previous_;
    Field<Word> restricted_;
    Field<Word> frames_;
};

}  // namespace chromasweep::CHROMASWEEP_TARGET
