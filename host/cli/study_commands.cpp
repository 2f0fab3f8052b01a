// `run`, `fit` and `info`.
#include <fmt/ranges.h>

#include "host/backends/self_check.h"
#include "host/cli/cluster.h"
#include "host/cli/commands.h"
#include "host/cli/display.h"
#include "host/cli/signals.h"
#include "host/formats/results_file.h"
#include "host/support/machine.h"
#include "kernels/cpu/cpu_backend.h"
#include "kernels/cuda/cuda_backend.h"
#include "lattices/base/refuse.h"

namespace chromasweep {

void run_command(const Arguments& arguments) {
    const Config config = read_config(arguments.config);
    ProgressBar bar;
    const RunOptions options{.out = arguments.out.empty() ? "-" : arguments.out,
                             .seed = arguments.seed,
                             .resources = arguments.resources,
                             .on_progress = [&](const Progress& progress) { bar.show(progress); },
                             .on_message = tell};
    catch_signals();
    std::optional<std::vector<ResultRow>> totals;
    try {
        totals = run_on_cluster(config, options);
    } catch (const Interrupted&) {
        if (arguments.out.empty()) throw;
        throw Interrupted(
            fmt::format("stopped by a signal; {} has the shots so far, and the same command resumes", arguments.out));
    }
    if (!totals) return;
    bar.clear();
    std::vector<std::string> warnings;
    for (const FamilyFit& fit : fit_families(*totals, warnings)) {
        const bool has_curves = fit.scaling.sizes.size() > 1 && fit.points.size() > fit.scaling.sizes.size();
        std::string text = "\n" + fit.title + "\n" + rates_table(fit) + (has_curves ? fit_summary(fit) : "");
        text.pop_back();
        tell(text);
    }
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
        text += fmt::format("cuda:     device {}: {}\n", device, cuda.devices[device]);
    }
    if (cuda.devices.empty()) text += fmt::format("cuda:     none ({})\n", cuda.reason);
    text += fmt::format("mpi:      {}\nlattices: {}\ndecoders: {}\n", has_mpi() ? "yes" : "not in this build",
                        fmt::join(built_in_lattice_names(), ", "), fmt::join(built_in_decoder_names, ", "));
    File::standard_output().write(text);
    if (!arguments.check) return;
    bool has_failed = false;
    for (const auto& [backend, outcome, reason] : check_backends()) {
        constexpr std::string_view verdicts[] = {"agrees with the reference", "FAILS: ", "cannot be used: "};
        File::standard_output().write(
            fmt::format("check:    {} {}{}\n", backend, verdicts[static_cast<size_t>(outcome)], reason));
        has_failed |= outcome == BackendCheck::Outcome::fails;
    }
    if (has_failed) throw std::runtime_error("a backend fails its check; choose another with --backend");
}

}  // namespace chromasweep
