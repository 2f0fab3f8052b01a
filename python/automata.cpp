// The tracer. python/chromasweep/automata.py gives it operators, attributes and messages in Python's terms.
#include "chromasweep/automaton.h"
#include "python/bindings.h"

namespace chromasweep {

void bind_automata(nb::module_& module) {
    using namespace automata;
    using Operand = const Value&;
    nb::class_<Value>(module, "Value")
        .def(nb::init<int64_t>())
        .def_prop_ro("most", &Value::most)
        .def("add", [](Operand a, Operand b) { return a + b; })
        .def("subtract", [](Operand a, Operand b) { return a - b; })
        .def("bit_and", [](Operand a, Operand b) { return a & b; })
        .def("bit_or", [](Operand a, Operand b) { return a | b; })
        .def("bit_xor", [](Operand a, Operand b) { return a ^ b; })
        .def("equals", [](Operand a, Operand b) { return a == b; })
        .def("is_less", [](Operand a, Operand b) { return a < b; })
        .def("invert", [](Operand a) { return ~a; })
        .def("times", [](Operand a, int64_t factor) { return a * factor; })
        .def("shift_left", [](Operand a, int64_t places) { return a << places; })
        .def("shift_right", [](Operand a, int64_t places) { return a >> places; });
    module.def("where", where).def("sum", sum).def("minimum", minimum).def("maximum", maximum).def("lookup", lookup);

    nb::class_<Site>(module, "Site")
        .def("checks", &Site::checks)
        .def("qubits", &Site::qubits)
        .def("relations", &Site::relations)
        .def("neighbors", &Site::neighbors)
        .def("qubit", &Site::qubit)
        .def("kind", [](const Site& site) { return static_cast<int>(site.kind()); })
        .def("offset", &Site::offset)
        .def("color", &Site::color)
        .def("is_same", &Site::operator==)
        .def("violated", &Site::violated)
        .def("erased", &Site::erased)
        .def("coin", &Site::coin)
        .def("flip", &Site::flip)
        .def("get", [](const Site& site, const std::string& field, uint32_t entry) { return site.get(field, entry); })
        .def("set", [](const Site& site, const std::string& field, uint32_t entry, Operand value) {
            site.set(field, entry, value);
        });

    // A phase is (on, function, name), and a field is (name, on, bits, count, initial).
    module.def("trace_automaton",
               [](const std::vector<nb::tuple>& phases, const std::vector<std::vector<uint32_t>>& steps,
                  const std::vector<nb::tuple>& fields, const std::vector<Code>& codes, const std::string& decoder) {
                   Automaton automaton{{}, steps};
                   for (const nb::tuple& phase : phases) {
                       const auto act = [function = nb::object(phase[1])](const Site& site) { function(Site(site)); };
                       automaton.phases.push_back(
                           {static_cast<On>(nb::cast<int>(phase[0])), act, nb::cast<std::string>(phase[2])});
                   }
                   for (const nb::tuple& field : fields) {
                       const auto number = [&](size_t index) { return nb::cast<uint32_t>(field[index]); };
                       automaton.fields.push_back({nb::cast<std::string>(field[0]), static_cast<On>(number(1)),
                                                   number(2), number(3), number(4)});
                   }
                   return automaton.to_json(codes, decoder);
               });
}

}  // namespace chromasweep
