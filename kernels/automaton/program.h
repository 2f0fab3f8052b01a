// An automaton as tracing leaves it, and as its file stores it: for each phase, one network of gates for each kind of
// surroundings that a site can have. It names no site of any lattice.
#pragma once

#include <optional>
#include <string>

#include "kernels/gates/gate_builder.h"
#include "lattices/base/limits.h"

namespace chromasweep {

inline constexpr uint32_t max_fields = 32;
inline constexpr uint32_t max_value_bits = 32;
/// Of all fields at one kind of site.
inline constexpr uint32_t max_site_bits = 1024;
/// For one case.
inline constexpr uint32_t max_gates = 50'000;
inline constexpr uint32_t max_visits = 4096;
inline constexpr uint32_t max_walk = 8;
inline constexpr uint32_t max_coins = 256;
/// For one phase, and for a whole automaton.
inline constexpr uint32_t max_cases = 1024;
inline constexpr uint32_t max_total_gates = 1'000'000;
inline constexpr uint32_t max_step_lists = 64;
inline constexpr uint32_t max_step_phases = 256;

enum class SiteKind : uint8_t { check, qubit, relation };
inline constexpr std::string_view site_kind_names[] = {"check", "qubit", "relation"};

/// The lists of a site. `between` runs beside `neighbors`, and has the qubit that leads to each.
enum class Link : uint8_t { checks, qubits, relations, neighbors, between };
inline constexpr std::string_view link_names[] = {"checks", "qubits", "relations", "neighbors", "between"};

/// The kind of site that a link leads to, if a site of this kind has it.
constexpr std::optional<SiteKind> kind_after(SiteKind from, Link link) {
    if ((from == SiteKind::check) == (link == Link::checks)) return std::nullopt;
    if (link == Link::qubits || link == Link::between) return SiteKind::qubit;
    return link == Link::relations ? SiteKind::relation : SiteKind::check;
}

/// A vector in steps of 1 / offset_steps, so that the middles of cells are exact and can be compared.
using SiteOffset = std::array<int64_t, max_dimension>;
inline constexpr int offset_steps = 5040;
inline constexpr int no_color = -1;

/// A site that a phase has reached, with the answers to what it has asked there. Visit 0 is the acting site.
struct Visit {
    /// It is entry `index` of a list of an earlier visit.
    uint32_t from = 0;
    Link link = Link::checks;
    uint32_t index = 0;
    SiteKind kind = SiteKind::check;

    /// The lengths of its own lists, by Link.
    std::array<std::optional<uint32_t>, 4> counts = {};
    std::optional<int> color = {};
    std::optional<SiteOffset> offset = {};
    /// Earlier visits, and whether each is the same site.
    std::vector<std::pair<uint32_t, bool>> identities = {};
};

/// One bit of a visited site that a case reads or writes.
struct Port {
    enum class Kind : uint8_t { violated, erased, coin, field, flip };

    Kind kind;
    uint32_t visit;
    /// For a field: its number, and the bit among those of all its entries. For a coin: how many this site has tossed
    /// before in the phase, and 2^32 times its probability.
    uint32_t which = 0;
    uint32_t detail = 0;

    auto operator<=>(const Port&) const = default;
};
inline constexpr std::string_view port_names[] = {"violated", "erased", "coin", "field", "flip"};

struct Case {
    std::vector<Visit> visits;
    std::vector<Port> inputs;
    std::vector<LogicGate> gates;
    /// Each with the wire that it takes.
    std::vector<std::pair<Port, uint32_t>> outputs;
};

struct TracedPhase {
    std::string name;
    SiteKind on;
    std::vector<Case> cases = {};
};

struct FieldLayout {
    std::string name;
    SiteKind on;
    uint32_t bits;
    /// Zero for a single value.
    uint32_t count;
    uint32_t initial;

    uint32_t entries() const { return count == 0 ? 1 : count; }
    uint32_t all_bits() const { return bits * entries(); }
};

struct AutomatonProgram {
    std::vector<FieldLayout> fields;
    std::vector<TracedPhase> phases;
    /// The lists of phases that take turns as a step.
    std::vector<std::vector<uint32_t>> steps;
    /// For messages: where it came from.
    std::string source = "the automaton";
};

/// Refuses fields and steps that are past the limits, and names of fields that are not allowed.
void check_outline(const AutomatonProgram& program);

size_t total_gates(const AutomatonProgram& program);
bool reads_erasures(const AutomatonProgram& program);

}  // namespace chromasweep
