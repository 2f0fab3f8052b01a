// A plan is all that a decoder derives from its code and its options, once. Each decoder has its own kind.
#pragma once

#include <functional>
#include <memory>
#include <string>

#include "lattices/codes/css_code.h"

namespace chromasweep {

struct EngineOptions;
class ReferenceDecoder;

/// The sizes that the memory of a batch depends on.
struct BatchShape {
    uint64_t qubits = 0;
    uint64_t checks = 0;
    uint64_t toric_checks = 0;  // This and toric_qubits over all restrictions.
    uint64_t toric_qubits = 0;
    /// The decoder's own state for one shot.
    uint64_t state_bits = 0;
    /// A CPU takes a narrower word where a batch would be larger than this.
    uint64_t most_batch_bytes = uint64_t{512} << 20;

    /// The error, the correction, two measurements, σ_C, ρ_C and the decoder's state. Erasures add a bit for each
    /// qubit.
    uint64_t bits_per_shot() const { return 2 * qubits + 2 * checks + toric_checks + toric_qubits + state_bits; }
};

/// Makes the reference decoder for one shot. Those of one maker may share tables, and serve one thread.
using ReferenceMaker = std::function<std::unique_ptr<ReferenceDecoder>()>;

/// By itself it has no decoder: its engines only turn faults into syndromes, and score errors.
struct Plan {
    explicit Plan(std::shared_ptr<const CssCode> on)
        : code(std::move(on)), shape{code->qubits(), code->checks.rows()} {}
    virtual ~Plan() = default;

    /// `options` must outlive the maker and what it makes.
    virtual ReferenceMaker reference(const EngineOptions& /*options*/) const { return {}; }

    /// The plan that an engine with these options follows. It has the same code, and lives as long as this one.
    virtual const Plan& chosen_for(const EngineOptions& /*options*/) const { return *this; }

    /// The words of so many shots in a batch on the CPU: a power of two.
    virtual uint32_t cpu_words(const EngineOptions& /*options*/, uint32_t /*lanes*/) const { return 1; }

    /// The first plan of this kind among this one and those that follow it, or null.
    template <class Kind>
    const Kind* find() const {
        const Plan* plan = this;
        while (plan && !dynamic_cast<const Kind*>(plan)) plan = plan->next.get();
        return static_cast<const Kind*>(plan);
    }

    std::shared_ptr<const CssCode> code;
    BatchShape shape;
    /// Set for a predecoder, which takes all cycles: the decoder for the checks that it leaves violated.
    std::shared_ptr<const Plan> next;
    /// Whether the correction of a shot that is not flagged is sure to have the shot's syndrome.
    bool is_always_valid = false;
    /// Empty, or what the user should know.
    std::string warning;
};

}  // namespace chromasweep
