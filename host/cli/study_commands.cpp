// `run`, `threshold`, `fit` and `info`.
#include <fmt/ranges.h>

#include <sstream>

#include "host/cli/cluster.h"
#include "host/cli/commands.h"
#include "host/cli/display.h"
#include "host/cli/long_run.h"
#include "host/formats/json_input.h"
#include "host/formats/results_file.h"
#include "host/memory_experiments/self_check.h"
#include "host/support/machine.h"
#include "kernels/backends/cpu_backend.h"
#include "kernels/backends/cuda_backend.h"
#include "lattices/base/refuse.h"

namespace chromasweep {
namespace {

void run_and_summarize(const Config& config, const Arguments& arguments) {
    const auto totals =
        with_progress(arguments, "shots", [&](const RunOptions& options) { return run_on_cluster(config, options); });
    if (!totals) return;
    std::vector<std::string> warnings;
    for (const FamilyFit& fit : fit_families(*totals, warnings)) {
        const bool has_curves = fit.scaling.sizes.size() > 1 && fit.points.size() > fit.scaling.sizes.size();
        std::string text = "\n" + fit.title + "\n" + rates_table(fit) + (has_curves ? fit_summary(fit) : "");
        text.pop_back();
        tell(text);
    }
}

}  // namespace

void run_command(const Arguments& arguments) {
    run_and_summarize(read_config(arguments.config), arguments);
}

void threshold_command(const Arguments& arguments) {
    const CodeOptions& code = arguments.code;
    std::vector<std::string> lattices;
    for (const std::string& given : arguments.lattices) {
        // Commas part several files, unless they are in the name of one.
        std::error_code ignored;
        std::istringstream names(given);
        for (std::string name; std::getline(names, name, std::filesystem::exists(given, ignored) ? '\0' : ',');)
            lattices.push_back(json_quoted(name));
    }
    const std::string text = fmt::format(
        R"({{"code": {{"lattice": [{}], "family": {}, "type": {}, "colors": {}}}, "noise": {{"p": "auto", {}}}, {}}})",
        fmt::join(lattices, ", "), json_quoted(code.family), code.type > 0 ? std::to_string(code.type) : "null",
        code.colors.empty() ? "null" : fmt::format("{}", code.colors), fmt::join(arguments.noise_keys, ", "),
        fmt::join(arguments.config_keys, ", "));
    run_and_summarize(parse_config(text, {}), arguments);
}

void fit_command(const Arguments& arguments) {
    std::vector<std::string> warnings;
    std::vector<ResultRow> rows;
    for (const std::string& path : arguments.results) {
        const std::vector<ResultRow> more = read_results(path, warnings);
        rows.insert(rows.end(), more.begin(), more.end());
    }
    const std::vector<FamilyFit> fits = fit_families(combine(rows, warnings), warnings, arguments.fit);
    for (const std::string& warning : warnings) tell("warning: " + warning);
    if (fits.empty()) refuse("there are no points to fit in {}", fmt::join(arguments.results, ", "));
    std::string text;
    for (const FamilyFit& fit : fits) text += fit.title + "\n" + fit_summary(fit);
    File::standard_output().write(arguments.json ? fits_json(fits) + "\n" : text);
}

void info_command(const Arguments& arguments) {
    std::vector<std::string_view> targets;
    for (const CpuTarget& target : cpu_targets()) targets.push_back(target.name);
    std::string text = fmt::format("chromasweep {}\ncpu:      {} cores; {}\n", CHROMASWEEP_VERSION,
                                   Machine::read().own_cores, fmt::join(targets, ", "));
    const CudaStatus cuda = cuda_status();
    for (size_t device = 0; device < cuda.devices.size(); ++device) {
        text += fmt::format("cuda:     device {}: {} ({})\n", device, cuda.devices[device], cuda.details[device]);
    }
    if (cuda.devices.empty()) text += fmt::format("cuda:     none ({})\n", cuda.reason);
    text += fmt::format("mpi:      {}\nlattices: {}\ndecoders: {}\n", has_mpi() ? "yes" : "not in this build",
                        fmt::join(built_in_lattice_names(), ", "), fmt::join(decoder_names(), ", "));
    File::standard_output().write(text);
    if (!arguments.check) return;
    bool has_failed = false;
    for (const auto& [backend, outcome, reason] : check_backends(arguments.check_shots)) {
        constexpr std::string_view outcomes[] = {"agrees with the reference", "FAILS: ", "cannot be used: "};
        File::standard_output().write(
            fmt::format("check:    {} {}{}\n", backend, outcomes[static_cast<size_t>(outcome)], reason));
        has_failed |= outcome == BackendCheck::Outcome::fails;
    }
    if (has_failed) throw std::runtime_error("a backend fails its check; choose another with --backend");
}

}  // namespace chromasweep
