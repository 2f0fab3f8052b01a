// The commands of the chromasweep program, with their arguments already parsed.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "chromasweep/study.h"
#include "host/memory_experiments/self_check.h"

namespace chromasweep {

struct Arguments {
    CodeOptions code{.lattice = ""};
    Resources resources;
    FitOptions fit;
    std::string config;
    std::vector<std::string> results;
    /// For `threshold`, in place of the code's one.
    std::vector<std::string> lattices;
    std::string decoder;
    std::string dem;
    std::optional<double> p;
    std::optional<double> q;
    std::optional<double> erasure;
    std::optional<uint64_t> seed;
    uint64_t shots = 0;
    uint32_t check_shots = default_check_shots;
    uint64_t cycles = 1;
    uint32_t populations = 0;
    std::vector<double> scales;
    /// For `threshold` and `sample`: members of the config and of its noise, as JSON.
    std::vector<std::string> config_keys;
    std::vector<std::string> noise_keys;
    bool json = false;
    bool check = false;
    bool detection_events = false;
    bool appended_observables = false;

    // Paths. Where `in` or `out` is empty, they are the standard streams. Any other output is then not wanted.
    std::string in;
    std::string out;
    std::string errors_out;
    std::string other_out;
    std::string other_errors_out;
    std::string erasures_in;
    std::string erasures_out;
    std::string obs_out;
    std::string status_out;
    std::string gaps_out;
    std::string in_format = "01";
    std::string out_format = "01";
};

void run_command(const Arguments& arguments);
void threshold_command(const Arguments& arguments);
void rare_command(const Arguments& arguments);
void fit_command(const Arguments& arguments);
void export_command(const Arguments& arguments);
void sample_command(const Arguments& arguments);
void decode_command(const Arguments& arguments);
void info_command(const Arguments& arguments);

}  // namespace chromasweep
