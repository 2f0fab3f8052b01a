// Threshold studies: `chromasweep run` and `chromasweep fit` as functions.
#pragma once

#include <filesystem>
#include <span>

#include "chromasweep/decoder.h"
#include "chromasweep/results.h"

namespace chromasweep {

struct Progress {
    size_t finished_points = 0;
    size_t points = 0;
    /// These two are estimates. There is no time before anything has been measured.
    double fraction = 0;
    std::optional<double> seconds_left;
};

struct RunOptions {
    /// A results file to add to, taking only the shots that it lacks. "-" is standard output.
    std::filesystem::path out = {};
    /// Where the config's lattice file is looked for.
    std::filesystem::path directory = {};
    /// Takes the place of the config's.
    std::optional<uint64_t> seed = {};
    /// When its `poll` throws, the counts so far are written to `out` first.
    Resources resources = {};
    /// These are called on the calling thread. Messages are the backend, a seed that was drawn, and warnings.
    std::function<void(const Progress&)> on_progress = {};
    std::function<void(const std::string&)> on_message = {};
};

/// Runs the study that a config, given as JSON, describes. Returns one row for each point.
std::vector<ResultRow> run_study(std::string_view config, const RunOptions& options = {});
/// The same as sinter's CSV.
std::string run(std::string_view config, const RunOptions& options = {});

struct FitOptions {
    /// The key of the metadata that holds the size. By default "size", "L", "d" or "distance".
    std::string size_key = {};
    /// Keys that do not tell families apart.
    std::vector<std::string> ignore = {};
};

/// Fits a threshold to each family of curves. Rows with the same strong_id are added up.
std::vector<FamilyFit> fit_thresholds(const std::vector<ResultRow>& rows,
                                      const std::function<void(const std::string&)>& on_warning = {},
                                      const FitOptions& options = {});
/// The same for the contents of some results files. Returns the JSON of `chromasweep fit --json`.
std::string fit(std::span<const std::string> results, const std::function<void(const std::string&)>& on_warning = {},
                const FitOptions& options = {});

}  // namespace chromasweep
