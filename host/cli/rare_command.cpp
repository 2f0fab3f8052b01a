// `rare`, for a config or for a detector error model.
#include "host/cli/long_run.h"
#include "host/formats/dem_file.h"
#include "host/rare/rare_study.h"
#include "host/support/file.h"
#include "lattices/base/refuse.h"

namespace chromasweep {

void rare_command(const Arguments& arguments) {
    if (arguments.config.empty() && arguments.dem.empty()) refuse("a config or --dem is required");
    const uint32_t populations = arguments.populations > 0 ? arguments.populations : default_populations;
    const std::vector<RareEstimate> estimates = with_progress(arguments, "populations", [&](const RunOptions& options) {
        if (arguments.dem.empty())
            return estimate_rare(read_config(arguments.config, Sought::estimates), populations, options);
        const std::string text = read_file(arguments.dem, max_model_bytes);
        const std::vector<double> scales = arguments.scales.empty() ? std::vector{1.0} : arguments.scales;
        return estimate_rare({text, arguments.dem}, scales, arguments.decoder, populations, options);
    });
    tell(estimates_table(estimates));
}

}  // namespace chromasweep
