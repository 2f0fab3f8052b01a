// A check keeps the detection events of the last cycles in layers, the newest in layer 0. The last layer keeps all
// older ones. So the graph has qubits between the checks of a layer, and links between the layers of a check.
//
// An edge of either kind has length 1, or 0 once an event has crossed it. A later event can then slip along a path that
// was paired wrongly and undo it, as an augmenting path does in a matching.
#include "host/automata/pairing.h"

#include <bit>
#include <cmath>

namespace chromasweep {
namespace {

using automata::minimum;
using automata::where;

class Pairing {
public:
    using Site = automata::Site;
    using Value = automata::Value;

    Pairing(PairingGeometry geometry, uint32_t layers) : geometry_(std::move(geometry)), last_(layers - 1) {}

    std::vector<automata::Field> fields() const {
        using enum automata::On;
        const uint32_t directions = geometry_.direction_count;
        std::vector<automata::Field> fields{{"distance", checks, bits(last_), directions, far(last_)},
                                            {"wants", checks, 1, (last_ + 1) * geometry_.most_neighbors},
                                            {"crossed", qubits, 1, last_ + 1}};
        if (last_ == 0) return fields;
        fields.insert(fields.end(), {{"recent_distance", checks, bits(0), last_ * directions, far(0)},
                                     {"event", checks, 1, last_ + 1},
                                     {"ages", checks, 1, last_},
                                     {"link_crossed", checks, 1, last_},
                                     {"moved", qubits, 1, last_ + 1}});
        return fields;
    }

    /// A new cycle: all moves up a layer, and layer 0 gets the change in the measurement.
    void shift_check(const Site& check) const {
        Value change = check.violated();
        for (uint32_t layer = 0; layer <= last_; ++layer) change = change ^ event(check, layer);
        for (uint32_t layer = 0; layer <= last_; ++layer) {
            const Value arriving = layer == 0 ? change : event(check, layer - 1);
            check.set("event", layer, layer == last_ ? arriving ^ event(check, layer) : arriving);
            if (layer < last_) check.set("link_crossed", layer, layer == 0 ? 0 : check.get("link_crossed", layer - 1));
            for (uint32_t k = 0; k < geometry_.direction_count; ++k) {
                const Value known = layer == 0 ? far(0) : from_below(distance(check, layer - 1, k), layer);
                set_distance(check, layer, k, layer == last_ ? minimum({known, distance(check, layer, k)}) : known);
            }
        }
    }

    /// The last layer forgets, or in the end all its edges would be crossed.
    void shift_qubit(const Site& qubit) const {
        for (uint32_t layer = 0; layer <= last_; ++layer) {
            const Value kept = layer == last_ ? qubit.get("crossed", layer) & qubit.coin(0.9) : 0;
            qubit.set("crossed", layer, layer == 0 ? 0 : qubit.get("crossed", layer - 1) | kept);
        }
    }

    /// In each direction, the distance to the nearest event upstream. An event never sees its own signal.
    void spread(const Site& check) const {
        for (uint32_t k = 0; k < geometry_.direction_count; ++k) {
            std::vector<Value> found;
            for (uint32_t layer = 0; layer <= last_; ++layer) {
                Value least = far(layer);
                for (const Site& n : check.neighbors()) {
                    if (is_upstream(check, n, k)) least = minimum({least, through(n, layer, distance(n, layer, k))});
                }
                if (last_ > 0) least = where(event(check, layer), 0, least);
                found.push_back(layer == 0 ? least : minimum({least, up_the_link(check, layer, found.back())}));
            }
            for (uint32_t layer = last_; layer-- > 0;)
                found[layer] = minimum({found[layer], link(check, layer) + found[layer + 1]});
            for (uint32_t layer = 0; layer <= last_; ++layer) set_distance(check, layer, k, found[layer]);
        }
    }

    /// An event picks the edge towards the nearest other one. On a tie it waits, unless `breaks_ties`.
    void choose(const Site& check, bool breaks_ties) const {
        // For each layer, the distances by the link to the older layer, by that to the newer, and by each qubit.
        std::vector<std::vector<Value>> ways(last_ + 1);
        std::vector<Value> within;
        for (uint32_t layer = 0; layer <= last_; ++layer) {
            ways[layer].assign(2, far(layer));
            for (const Site& n : check.neighbors()) {
                Value beyond = far(layer);
                for (uint32_t k = 0; k < geometry_.direction_count; ++k) {
                    if (is_upstream(check, n, k)) beyond = minimum({beyond, distance(n, layer, k)});
                }
                ways[layer].push_back(minimum({far(layer), through(n, layer, beyond)}));
            }
            within.push_back(where(event(check, layer), 0, minimum(ways[layer])));
        }
        for (uint32_t below = last_, above = 1; below-- > 0; ++above) {
            ways[below][0] =
                minimum({far(below), link(check, below) + minimum({ways[below + 1][0], within[below + 1]})});
            ways[above][1] =
                minimum({far(above), up_the_link(check, above, minimum({ways[above - 1][1], within[above - 1]}))});
        }
        for (uint32_t layer = 0; layer <= last_; ++layer) {
            const Value best = minimum(ways[layer]);
            std::vector<Value> is_best;
            for (const Value& way : ways[layer]) is_best.push_back(way == best);
            // The partner of a recent event may be yet to come, one link past the newest layer.
            Value goes = event(check, layer) & (best < (layer == last_ ? far(layer) : layer + 2));
            // The coin ends cycles in which events chase each other.
            goes = goes & (breaks_ties ? (best < 2) | check.coin(0.9) : sum(is_best) == 1);
            for (uint32_t way = 0; way < is_best.size(); goes = goes & ~is_best[way++]) {
                // An event whose partner is newer waits for it.
                if (way == 0 && layer < last_) check.set("ages", layer, goes & is_best[way]);
                if (way >= 2) check.set("wants", layer * geometry_.most_neighbors + way - 2, goes & is_best[way]);
            }
        }
    }

    /// Two events that pick the same qubit meet on it.
    void flip(const Site& qubit) const {
        Value flips = 0;
        for (uint32_t layer = 0; layer <= last_; ++layer) {
            Value moved = 0;
            for (const Site& check : qubit.checks()) {
                for (uint32_t entry = layer * geometry_.most_neighbors; const Site& n : check.neighbors()) {
                    if (n.qubit() == qubit) moved = moved | check.get("wants", entry);
                    ++entry;
                }
            }
            const Value crossed = qubit.get("crossed", layer);
            qubit.set("crossed", layer, last_ == 0 ? crossed ^ moved : crossed | moved);
            if (last_ > 0) qubit.set("moved", layer, moved);
            flips = flips ^ moved;
        }
        qubit.flip(flips);
    }

    void move_events(const Site& check) const {
        for (uint32_t layer = 0; layer <= last_; ++layer) {
            Value here = event(check, layer);
            for (const Site& qubit : check.qubits()) here = here ^ qubit.get("moved", layer);
            if (layer > 0) here = here ^ check.get("ages", layer - 1);
            if (layer < last_) {
                here = here ^ check.get("ages", layer);
                check.set("link_crossed", layer, check.get("link_crossed", layer) | check.get("ages", layer));
            }
            check.set("event", layer, here);
        }
    }

private:
    /// A field's largest value stands for any greater distance, and for none.
    uint32_t bits(uint32_t layer) const {
        return std::bit_width(layer == last_ ? std::max(geometry_.diameter + 1, last_ + 2) : last_ + 2);
    }
    uint32_t far(uint32_t layer) const { return (1U << bits(layer)) - 1; }

    Value event(const Site& check, uint32_t layer) const {
        return last_ == 0 ? check.violated() : check.get("event", layer);
    }
    Value distance(const Site& check, uint32_t layer, uint32_t k) const {
        return layer == last_ ? check.get("distance", k)
                              : check.get("recent_distance", layer * geometry_.direction_count + k);
    }
    void set_distance(const Site& check, uint32_t layer, uint32_t k, const Value& value) const {
        layer == last_ ? check.set("distance", k, value)
                       : check.set("recent_distance", layer * geometry_.direction_count + k, value);
    }

    /// The distance to a neighbor's event, or else to what lies `beyond` it.
    Value through(const Site& n, uint32_t layer, const Value& beyond) const {
        return ~n.qubit().get("crossed", layer) + where(event(n, layer), 0, beyond);
    }
    /// The length of the link to the next older layer.
    static Value link(const Site& check, uint32_t layer) { return ~check.get("link_crossed", layer); }
    /// A distance of the next newer layer, which may have fewer bits.
    Value from_below(const Value& value, uint32_t layer) const {
        return layer == last_ ? where(value >= far(0), far(layer), value) : value;
    }
    Value up_the_link(const Site& check, uint32_t layer, const Value& value) const {
        return from_below(link(check, layer - 1) + value, layer);
    }

    bool is_upstream(const Site& check, const Site& neighbor, uint32_t k) const {
        const auto color_of = [](const Site& site) -> ColorSet { return site.color() ? 1U << *site.color() : 0; };
        ColorSet colors = color_of(check);
        for (const Site& n : check.neighbors()) colors |= color_of(n);
        const std::vector<SiteOffset>& directions = geometry_.directions.at(colors);
        int64_t along = 0;
        for (size_t axis = 0; double length : neighbor.offset())
            along += k < directions.size() ? std::llround(length * offset_steps) * directions[k][axis++] : 0;
        return along > 0;
    }

    const PairingGeometry geometry_;
    const uint32_t last_;
};

}  // namespace

automata::Automaton pairing_automaton(PairingGeometry geometry, uint32_t layers) {
    using enum automata::On;
    enum : uint8_t { spread, choose_if_clear, choose_anyway, flip, move_events, shift_check, shift_qubit };
    const auto rule = std::make_shared<const Pairing>(std::move(geometry), layers);
    automata::Automaton pairing{
        .phases = {{checks, std::bind_front(&Pairing::spread, rule), "spread"},
                   {checks, [rule](const auto& check) { rule->choose(check, false); }, "choose_if_clear"},
                   {checks, [rule](const auto& check) { rule->choose(check, true); }, "choose_anyway"},
                   {qubits, std::bind_front(&Pairing::flip, rule), "flip"}},
        .steps = {{spread, spread, choose_if_clear, flip},
                  {spread, spread, choose_if_clear, flip},
                  {spread, spread, choose_anyway, flip}},
        .fields = rule->fields()};
    if (layers == 1) return pairing;
    pairing.phases.insert(pairing.phases.end(),
                          {{checks, std::bind_front(&Pairing::move_events, rule), "move_events"},
                           {checks, std::bind_front(&Pairing::shift_check, rule), "shift_check"},
                           {qubits, std::bind_front(&Pairing::shift_qubit, rule), "shift_qubit"}});
    pairing.steps = {{shift_check, shift_qubit}};
    for (const uint32_t choose : {choose_if_clear, choose_anyway})
        pairing.steps[0].insert(pairing.steps[0].end(), {spread, spread, spread, choose, flip, move_events});
    return pairing;
}

uint32_t pairing_layers(int size) {
    return std::bit_width(static_cast<uint32_t>(std::max(1, size))) + 2;
}

uint64_t estimated_pairing_bits(int size, int dimension, bool is_noisy) {
    const uint64_t directions = dimension == 2 ? 6 : 14, layers = is_noisy ? pairing_layers(size) : 1;
    return directions * (pairing_layers(size) + 4 * (layers - 1)) + 8 * layers;
}

}  // namespace chromasweep
