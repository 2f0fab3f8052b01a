// `run`, `rare` and `fit`, on the text of their files.
#include <nanobind/stl/filesystem.h>
#include <nanobind/stl/function.h>
#include <nanobind/stl/optional.h>
#include <nanobind/stl/string.h>
#include <nanobind/stl/vector.h>

#include "host/api/internals.h"
#include "host/rare/estimates_csv.h"
#include "host/rare/rare_study.h"
#include "python/bindings.h"

namespace chromasweep {
namespace {

std::string text_of(const nb::bytes& bytes) {
    return {bytes.c_str(), bytes.size()};
}

}  // namespace

void bind_studies(nb::module_& module) {
    nb::class_<RunOptions>(module, "RunOptions")
        .def(
            "__init__",
            [](RunOptions* self, const std::filesystem::path& directory,
               const std::optional<std::filesystem::path>& out, std::optional<uint64_t> seed,
               const std::string& backend, int threads, std::optional<int> device,
               const std::function<void(const std::string&)>& on_message) {
                new (self) RunOptions{out.value_or(""), directory, seed, {backend, threads, device, check_signals},
                                      nullptr,          on_message};
            },
            nb::arg(), nb::arg().none(), nb::arg().none(), nb::arg(), nb::arg(), nb::arg().none(), nb::arg());
    module.def("run", [](const nb::bytes& config, const RunOptions& options) {
        return without_gil([&, text = text_of(config)] { return run(text, options); });
    });
    module.def("rare", [](const nb::bytes& config, uint32_t populations, const RunOptions& options) {
        return without_gil([&, text = text_of(config)] {
            return estimates_json(
                estimate_rare(parse_config(text, options.directory, Sought::estimates), populations, options));
        });
    });
    module.def("rare_on_model", [](const nb::bytes& model, const std::vector<double>& scales,
                                   const std::string& decoder, uint32_t populations, const RunOptions& options) {
        return without_gil([&, text = text_of(model)] {
            return estimates_json(estimate_rare({text}, scales, decoder, populations, options));
        });
    });
    // For tracing an automaton on a study's codes. The config's decoders are left out.
    module.def("codes_of", [](const nb::bytes& config, const std::filesystem::path& directory) {
        std::vector<Code> codes;
        for (const auto& code : build_codes(text_of(config), directory)) codes.push_back(Internals::code(code));
        return codes;
    });
    module.def("read_estimates",
               [](const nb::bytes& table) { return estimates_json(EstimatesTable(text_of(table)).estimates()); });
    module.attr("default_populations") = default_populations;
    module.attr("max_populations") = max_populations;
    module.attr("max_estimates_bytes") = max_estimates_bytes;
    module.def("fit",
               [](const std::vector<nb::bytes>& contents, const std::function<void(const std::string&)>& on_warning,
                  const std::string& size_key, const std::vector<std::string>& ignore) {
                   std::vector<std::string> results(contents.size());
                   std::ranges::transform(contents, results.begin(), text_of);
                   return without_gil([&] { return fit(results, on_warning, {size_key, ignore}); });
               });
    module.attr("idle_q") = std::string(idle_q);
    module.attr("max_config_bytes") = max_config_bytes;
    module.attr("max_results_bytes") = max_results_bytes;
}

}  // namespace chromasweep
