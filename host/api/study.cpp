#include "chromasweep/study.h"

#include "host/fits/families.h"
#include "host/formats/results_file.h"
#include "host/studies/study.h"
#include "lattices/base/refuse.h"

namespace chromasweep {

std::string run(std::string_view config, const RunOptions& options) {
    const Dialect dialect;
    std::string csv = dialect.header();
    for (const ResultRow& row : Study(parse_config(config, options.directory), options).lead()) {
        csv += dialect.format(row);
    }
    return csv;
}

std::string fit(std::span<const std::string> results, const std::function<void(const std::string&)>& on_warning,
                const FitOptions& options) {
    std::vector<std::string> warnings;
    std::vector<ResultRow> rows;
    for (size_t i = 0; i < results.size(); ++i) {
        const std::vector<ResultRow> more = named_results(fmt::format("results[{}]", i), results[i], warnings).rows;
        rows.insert(rows.end(), more.begin(), more.end());
    }
    const std::vector<FamilyFit> fits = fit_families(combine(rows, warnings), warnings, options);
    for (const std::string& warning : warnings) {
        if (on_warning) on_warning(warning);
    }
    return fits_json(fits);
}

}  // namespace chromasweep
