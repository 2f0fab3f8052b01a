// chromasweep._core: the C++ library on packed arrays. The package's Python files check and convert what users give.
#include <nanobind/stl/map.h>
#include <nanobind/stl/optional.h>
#include <nanobind/stl/string.h>
#include <nanobind/stl/vector.h>

#include <system_error>

#include "chromasweep/model_decoder.h"
#include "host/api/internals.h"
#include "host/backends/engine_pool.h"
#include "host/decoders/decoder_json.h"
#include "host/dem/dem_rates.h"
#include "host/formats/dem_file.h"
#include "host/formats/lattice_file.h"
#include "host/graphs/matching.h"
#include "host/support/matrices.h"
#include "host/support/numbers.h"
#include "lattices/base/refuse.h"
#include "python/bindings.h"

namespace chromasweep {
namespace {

std::span<const uint8_t> bytes_of(const ByteRows& rows) {
    return {rows.data(), rows.size()};
}

/// (qubits, observables, status, weights, gaps), all still flat.
nb::tuple as_tuple(Corrections corrections) {
    const size_t shots = corrections.status.size();
    return nb::make_tuple(as_array(std::move(corrections.qubits)), as_array(std::move(corrections.observables)),
                          as_array<uint8_t>(std::move(corrections.status), {shots}),
                          as_array(std::move(corrections.weights)), as_array(std::move(corrections.gaps)));
}

void bind_code(nb::module_& module) {
    nb::class_<Code>(module, "Code")
        .def("__init__",
             [](Code* self, const std::string& lattice, bool is_json, int size, int type, const std::string& family,
                const std::vector<int>& colors) {
                 const CodeOptions options{lattice, size, type, family, colors};
                 new (self)
                     Code(without_gil([&] { return is_json ? Code::from_json(lattice, options) : Code(options); }));
             })
        .def_prop_ro("num_qubits", &Code::num_qubits)
        .def_prop_ro("num_checks", &Code::num_checks)
        .def_prop_ro("num_logicals", &Code::num_logicals)
        .def("checks", [](const Code& code) { return chromasweep::as_tuple(code.checks()); })
        .def("stabilizers", [](const Code& code) { return chromasweep::as_tuple(code.stabilizers()); })
        .def("logicals", [](const Code& code) { return chromasweep::as_tuple(code.logicals()); })
        .def("ignores_rates",
             [](const Code& code, const std::string& decoder) {
                 const CssCode& own = *Internals::of(code);
                 return resolve(parse_decoder(decoder), own.kind, outline_of(own.lattice)).row->rates ==
                        DecoderRow::Rates::ignored;
             })
        .def("other", &Code::other, nb::call_guard<nb::gil_scoped_release>())
        .def("estimate_threshold",
             [](const Code& code, const std::vector<std::vector<int>>& colors, const std::vector<double>& thresholds) {
                 std::map<std::vector<int>, double> by_colors;
                 for (size_t i = 0; i < colors.size(); ++i) by_colors[colors[i]] = thresholds.at(i);
                 return code.estimate_threshold(by_colors);
             })
        .def_prop_ro("type", [](const Code& code) { return Internals::of(code)->kind.type; })
        .def("check_colors", [](const Code& code) { return Internals::of(code)->check_colors; })
        .def_prop_ro("dimension", [](const Code& code) { return Internals::of(code)->lattice.dimension; })
        .def("lattice_json", [](const Code& code) { return lattice_json(*Internals::of(code)->lattice.colex); });
}

nb::object history(const Decoder& decoder, double p, double q, double erasure, size_t cycles, size_t shots,
                   uint64_t seed) {
    EnginePool& pool = Internals::of(decoder);
    pool.check_cycles(cycles);
    if (!(erasure >= 0 && erasure <= 1)) refuse("erasure is {}, but must be 0 to 1", erasure);
    // The shots are those of an experiment with one more, perfect cycle.
    NoiseModel noise(pool.code(), checked_probability(p, "p"), checked_probability(q, "q"),
                     static_cast<uint32_t>(cycles + 1), seed, erasure);
    --noise.cycles;
    return as_array(without_gil([&] { return pool.history(noise, shots); }));
}

std::string rule_text(const Decoder& decoder) {
    const EnginePool& pool = Internals::of(decoder);
    if (!pool.decoder().row->rule_json) refuse("{} has no rule; the sweeps have one", pool.decoder().label());
    return pool.decoder().row->rule_json(pool.plan());
}

void bind_decoder(nb::module_& module) {
    nb::class_<DecoderStream>(module, "Stream")
        .def("push",
             [](DecoderStream& stream, const ByteRows& rows, const ByteRows& erasures) {
                 without_gil([&] { stream.push(bytes_of(rows), bytes_of(erasures)); });
             })
        .def("finish", [](DecoderStream& stream, const ByteRows& rows, const ByteRows& erasures) {
            return as_tuple(without_gil([&] { return stream.finish(bytes_of(rows), bytes_of(erasures)); }));
        });

    nb::class_<Decoder>(module, "Decoder")
        .def(
            "__init__",
            [](Decoder* self, const Code& code, const std::string& decoder, std::optional<double> p,
               std::optional<double> q, const std::optional<nb::callable>& toric_decoder, const std::string& backend,
               int threads, std::optional<int> device, const std::vector<double>& qubit_rates,
               const std::vector<double>& check_rates) {
                const DecoderOptions options{decoder,
                                             p,
                                             q,
                                             toric_decoder ? python_toric_decoder(*toric_decoder) : nullptr,
                                             {backend, threads, device, check_signals},
                                             qubit_rates,
                                             check_rates};
                new (self) Decoder(without_gil([&] { return Decoder(code, options); }));
            },
            nb::arg(), nb::arg(), nb::arg().none(), nb::arg().none(), nb::arg().none(), nb::arg(), nb::arg(),
            nb::arg().none(), nb::arg(), nb::arg())
        .def("decode_batch",
             [](const Decoder& decoder, const ByteRows& rows, size_t cycles, bool detection_events,
                const ByteRows& erasures, bool observables_only, bool with_gaps) {
                 return as_tuple(without_gil([&] {
                     return decoder.decode_batch(
                         bytes_of(rows), {cycles, detection_events, bytes_of(erasures), observables_only, with_gaps});
                 }));
             })
        .def("stream", &Decoder::stream, nb::call_guard<nb::gil_scoped_release>())
        .def("warnings", [](const Decoder& decoder, size_t cycles) { return Internals::of(decoder).warnings(cycles); })
        .def_prop_ro("idle_erasures",
                     [](const Decoder& decoder) { return idle_erasures(Internals::of(decoder).decoder()); })
        .def("trace", trace_steps)
        .def("history", history)
        .def("rule_json", rule_text)
        .def_prop_ro("backend", &Decoder::backend);
}

void bind_model_decoder(nb::module_& module) {
    nb::class_<ModelDecoder>(module, "ModelDecoder")
        .def("__init__",
             [](ModelDecoder* self, const nb::bytes& model, const std::string& decoder, const std::string& backend,
                int threads) {
                 const std::string_view text(model.c_str(), model.size());
                 new (self) ModelDecoder(
                     without_gil([&] { return ModelDecoder(text, decoder, {backend, threads, {}, check_signals}); }));
             })
        .def("decode_batch",
             [](const ModelDecoder& decoder, const ByteRows& rows, bool with_gaps) {
                 return as_tuple(without_gil([&] {
                     return with_gaps ? decoder.decode_batch_with_gaps(bytes_of(rows))
                                      : decoder.decode_batch(bytes_of(rows));
                 }));
             })
        .def("detector_labels", [](const ModelDecoder& decoder) { return as_array(decoder.detector_labels()); })
        .def_prop_ro("num_detectors", &ModelDecoder::num_detectors)
        .def_prop_ro("num_observables", &ModelDecoder::num_observables)
        .def_prop_ro("labels", &ModelDecoder::labels)
        .def("warnings", &ModelDecoder::warnings)
        .def_prop_ro("backend", &ModelDecoder::backend);
    module.def("rates_in",
               [](const std::string& model, const Indices& offsets, const Indices& indices, uint32_t qubits) {
                   const Csr checks = csr_of({qubits, offsets, indices});
                   SiteRates rates = without_gil([&] { return rates_in(parse_dem(model), checks); });
                   return nb::make_tuple(as_array(std::move(rates.qubits)), as_array(std::move(rates.checks)));
               });
    module.attr("max_model_bytes") = max_model_bytes;
}

/// The matching alone, on any weighted graph, for the tests and benchmarks that compare it with PyMatching.
nb::object match(const std::vector<uint32_t>& offsets, const std::vector<uint32_t>& indices,
                 const std::vector<uint32_t>& weights, const ByteRows& syndromes) {
    Matching matching(DecodingGraph({weights.size(), offsets, indices}, weights));
    Bits flips(syndromes.shape(0) * weights.size());
    for (size_t shot = 0; shot < syndromes.shape(0); ++shot) {
        Indices defects;
        for (uint32_t node = 0; node + 1 < offsets.size(); ++node) {
            if (syndromes(shot, node)) defects.push_back(node);
        }
        for (uint32_t edge : matching.decode(defects).value_or(Indices{})) flips[shot * weights.size() + edge] ^= 1;
    }
    return as_array<uint8_t>(std::move(flips), {syndromes.shape(0), weights.size()});
}

void translate(const std::exception_ptr& thrown, void* /*payload*/) {
    try {
        std::rethrow_exception(thrown);
    } catch (const std::system_error& error) {
        PyErr_SetObject(PyExc_OSError, nb::make_tuple(error.code().value(), error.what()).ptr());
    }
}

}  // namespace
}  // namespace chromasweep

NB_MODULE(_core, module) {  // NOLINT(performance-unnecessary-value-param): nanobind's signature.
    using namespace chromasweep;
    nb::set_leak_warnings(false);  // Notebooks end with objects still alive.
    nb::register_exception_translator(translate);
    module.attr("version") = CHROMASWEEP_VERSION;
    bind_code(module);
    bind_decoder(module);
    bind_model_decoder(module);
    bind_automata(module);
    bind_studies(module);
    module.def("match", match);
}
