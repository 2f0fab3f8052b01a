// What an engine asks of its decoder, and how a predecoder goes in front of another.
#pragma once

#include "kernels/batch/device.h"
#include "kernels/batch/field_buffer.h"

namespace chromasweep::CHROMASWEEP_TARGET {

/// A batch's measurement. `erased` is empty, or has the qubits that were erased in this cycle.
template <class Word>
struct Round {
    uint32_t cycle;
    /// On a GPU it stays as it is through the next cycle.
    Field<Word> measured;
    Field<Word> erased;
};

template <class Word>
class BatchDecoder {
public:
    virtual ~BatchDecoder() = default;
    /// Takes the options' rates in place of those that it was made with.
    virtual void assume(const EngineOptions& /*options*/) {}
    /// If only observables are wanted, the correction may come out right on the logicals' qubits alone.
    virtual void begin(uint32_t shots, Wanted wanted) = 0;
    virtual void noisy_cycle(const Round<Word>& round) = 0;
    /// Takes the last, perfect measurement. Adds to `correction`, and flags the shots that have none.
    virtual void finish(const Round<Word>& round, Field<Word> correction, Field<Word> flags) = 0;
    /// After a noisy cycle: the checks that the error and the correction so far leave violated. Overwrites `scratch`.
    virtual Field<Word> residual(Field<Word> error, Field<Word> scratch) = 0;

    /// For each shot, the steps of a local decoder that followed the last measurement.
    virtual const uint32_t* steps() const = 0;
    virtual std::span<const double> weights() const = 0;
};

/// Works on the code's own checks through all cycles, and may leave some of them violated.
template <class Word>
class Predecoder {
public:
    virtual ~Predecoder() = default;
    virtual void assume(const EngineOptions& /*options*/) {}
    virtual void begin(uint32_t shots) = 0;
    /// Adds its whole correction so far to `correction`, unless that is empty.
    virtual void take(const Round<Word>& round, bool is_last, Field<Word> correction) = 0;
};

/// A predecoder, and then a decoder for what it leaves.
template <class Device>
class ChainedDecoder final : public BatchDecoder<typename Device::Word> {
public:
    using Word = typename Device::Word;

    /// `make_next` takes a context and a plan.
    template <class MakeNext>
    ChainedDecoder(const EngineContext<Device>& context, const Plan& plan, std::unique_ptr<Predecoder<Word>> first,
                   MakeNext make_next)
        : device_(context.device),
          checks_(context.view(plan.code->checks)),
          has_history_(context.options.has_history),
          is_first_(!context.options.follows_predecoder),
          next_options_(context.options.for_next()),
          first_(std::move(first)),
          next_(make_next({device_, next_options_, context.most_words}, *plan.next)),
          rest_(plan.code->checks.rows(), context.most_words),
          whole_(is_first_ ? 0 : plan.code->checks.rows(), context.most_words),
          so_far_(has_history_ ? plan.code->qubits() : 0, context.most_words) {}

    void assume(const EngineOptions& options) override {
        first_->assume(options);
        next_->assume(options);
    }

    void begin(uint32_t shots, Wanted wanted) override {
        first_->begin(shots);
        next_->begin(shots, wanted);
    }

    void noisy_cycle(const Round<Word>& round) override {
        first_->take(round, false, has_history_ ? so_far_.cleared(device_, round.measured.columns) : Field<Word>{});
    }

    void finish(const Round<Word>& round, Field<Word> correction, Field<Word> flags) override {
        const Field<Word> rest = rest_.field(correction.columns);
        // The next decoder's syndrome lacks that of all corrections, and this one's lacks that of the earlier ones.
        const Field<Word> whole = is_first_ ? round.measured : whole_.field(rest.columns);
        if (!is_first_) {
            device_.launch(rest.sites, rest.columns, Measure<Word>{checks_, correction, whole});
            device_.launch(rest.sites, rest.columns, ApplyCorrection<Word>{whole, round.measured});
        }
        first_->take(round, true, correction);
        device_.launch(rest.sites, rest.columns, Measure<Word>{checks_, correction, rest});
        device_.launch(rest.sites, rest.columns, ApplyCorrection<Word>{rest, whole});
        next_->finish({round.cycle, rest, round.erased}, correction, flags);
    }

    Field<Word> residual(Field<Word> error, Field<Word> scratch) override {
        const Field<Word> sum = so_far_.field(error.columns);
        device_.launch(sum.sites, sum.columns, ApplyCorrection<Word>{sum, error});
        device_.launch(scratch.sites, scratch.columns, Measure<Word>{checks_, sum, scratch});
        return scratch;
    }

    const uint32_t* steps() const override { return next_->steps(); }
    std::span<const double> weights() const override { return next_->weights(); }

private:
    Device& device_;
    const CsrView checks_;
    const bool has_history_, is_first_;
    const EngineOptions next_options_;
    const std::unique_ptr<Predecoder<Word>> first_;
    const std::unique_ptr<BatchDecoder<Word>> next_;
    FieldBuffer<Device> rest_, whole_, so_far_;
};

}  // namespace chromasweep::CHROMASWEEP_TARGET
