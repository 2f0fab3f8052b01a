// Local decoders of your own. A phase is a plain function of one site. It is traced: run on symbolic values, once for
// each kind of surroundings, which leaves logic gates that the engine runs on whole batches. docs/automata.md is the
// manual.
#pragma once

#include <filesystem>
#include <functional>
#include <optional>
#include <span>

#include "chromasweep/code.h"

namespace chromasweep {
class CaseTracer;
}

namespace chromasweep::automata {

/// An unsigned integer that may differ from shot to shot, and whose largest value is known. A truth value is 0 or 1.
class Value {
public:
    /// Refuses a constant that is negative or has more than 32 bits.
    Value(int64_t constant = 0);

    uint32_t most() const { return most_; }
    /// A value is not known while tracing, so it cannot decide an `if`. Use where().
    explicit operator bool() const = delete;

private:
    friend struct Arithmetic;

    /// Null for a constant.
    std::shared_ptr<CaseTracer> tracer_;
    std::vector<uint32_t> bits_;
    uint32_t most_ = 0;
};

Value operator+(const Value& a, const Value& b);
/// Stops at 0.
Value operator-(const Value& a, const Value& b);
Value operator*(const Value& a, int64_t factor);
inline Value operator*(int64_t factor, const Value& a) {
    return a * factor;
}
Value operator<<(const Value& a, int64_t places);
Value operator>>(const Value& a, int64_t places);
Value operator&(const Value& a, const Value& b);
Value operator|(const Value& a, const Value& b);
Value operator^(const Value& a, const Value& b);
/// Flips as many bits as most() has, and at least one. So it negates a truth value.
Value operator~(const Value& a);
Value operator==(const Value& a, const Value& b);
Value operator<(const Value& a, const Value& b);
inline Value operator!=(const Value& a, const Value& b) {
    return ~(a == b);
}
inline Value operator>(const Value& a, const Value& b) {
    return b < a;
}
inline Value operator<=(const Value& a, const Value& b) {
    return ~(b < a);
}
inline Value operator>=(const Value& a, const Value& b) {
    return ~(a < b);
}

/// `a` in the shots where the condition is not 0, and `b` in the others.
Value where(const Value& condition, const Value& a, const Value& b);
Value sum(const std::vector<Value>& values);
/// These two refuse an empty list.
Value minimum(const std::vector<Value>& values);
Value maximum(const std::vector<Value>& values);
/// The table needs an entry for each value up to index.most().
Value lookup(const std::vector<uint32_t>& table, const Value& index);

/// A relation is a set of checks whose sum is zero: for loop-like syndromes, the edges at a vertex.
enum class On : uint8_t { checks, qubits, relations };

/// The site that a phase acts on, or one that it has reached from there. It is valid until the phase returns.
class Site {
public:
    /// Adjacent sites, in the order of their offsets. A check has all but the first; a qubit or relation has only that.
    std::vector<Site> checks() const;
    std::vector<Site> qubits() const;
    std::vector<Site> relations() const;
    /// The other checks of this one's qubits. Each has the qubit between as qubit().
    std::vector<Site> neighbors() const;
    Site qubit() const;

    On kind() const;
    /// The vector from the acting site. Refused on a lattice without coordinates.
    std::vector<double> offset() const;
    /// A vertex of a colex has one.
    std::optional<int> color() const;
    /// Whether two walks have reached the same site.
    bool operator==(const Site& other) const;

    /// Of a check: the last measurement, plus the syndrome of the flips so far.
    Value violated() const;
    /// Of a qubit: whether it was erased in the last cycle.
    Value erased() const;
    /// It depends on the site, the step, the phase's place in that, and how many this site has tossed in the phase.
    Value coin(double p) const;
    /// Of a qubit. One that several sites flip in a phase flips once.
    void flip(const Value& condition) const;

    /// A field's value as it was before the phase. `entry` is for a field with a count.
    Value get(std::string_view field, uint32_t entry = 0) const;
    /// Only the acting site can be written. A value that is too large becomes the field's largest.
    void set(std::string_view field, const Value& value) const { set(field, 0, value); }
    void set(std::string_view field, uint32_t entry, const Value& value) const;

private:
    friend class chromasweep::CaseTracer;
    Site(std::shared_ptr<CaseTracer> tracer, uint32_t visit) : tracer_(std::move(tracer)), visit_(visit) {}

    std::shared_ptr<CaseTracer> tracer_;
    uint32_t visit_;
};

/// An unsigned integer at each site of one kind, or with a count a list of them.
struct Field {
    std::string name;
    On on;
    uint32_t bits;
    uint32_t count = 0;
    uint32_t initial = 0;
};

/// All sites of one kind act at once. The function must do the same wherever it gets the same answers from its sites.
struct Phase {
    On on;
    std::function<void(const Site&)> act;
    /// For messages and files.
    std::string name = "phase";
};

struct Automaton {
    std::vector<Phase> phases;
    /// A step runs the phases with these numbers in order. Several lists are taken in turn, each for `period` steps.
    /// With none, a step is all phases.
    std::vector<std::vector<uint32_t>> steps = {};
    std::vector<Field> fields = {};

    /// Traces it on some codes, and returns the content of its file. That serves every code with no other kinds of
    /// site. `decoder` is a config's "decoder" as JSON, for its decode_on and lift_color.
    std::string to_json(std::span<const Code> codes, std::string_view decoder = {}) const;
    void save(const std::filesystem::path& path, std::span<const Code> codes, std::string_view decoder = {}) const;
    /// For DecoderOptions::decoder: the JSON object `decoder`, with this automaton traced on the code.
    std::string decoder_for(const Code& code, std::string_view decoder = {}) const;
};

}  // namespace chromasweep::automata
