#include "chromasweep/study.h"

#include "host/fits/families.h"
#include "host/formats/results_file.h"
#include "host/studies/study.h"
#include "lattices/base/refuse.h"

namespace chromasweep {

std::vector<ResultRow> run_study(std::string_view config, const RunOptions& options) {
    return Study(parse_config(config, options.directory), options).lead();
}

std::string run(std::string_view config, const RunOptions& options) {
    const Dialect dialect;
    std::string csv = dialect.header();
    for (const ResultRow& row : run_study(config, options)) csv += dialect.format(row);
    return csv;
}

std::vector<FamilyFit> fit_thresholds(const std::vector<ResultRow>& rows,
                                      const std::function<void(const std::string&)>& on_warning,
                                      const FitOptions& options) {
    for (size_t i = 0; i < rows.size(); ++i) {
        within(fmt::format("rows[{}].metadata", i), [&] { return JsonValue::parse(rows[i].metadata); });
        if (rows[i].discards > rows[i].shots || rows[i].errors > rows[i].shots - rows[i].discards)
            refuse("rows[{}] has more errors and discards than shots", i);
    }
    std::vector<std::string> warnings;
    std::vector<FamilyFit> fits = fit_families(combine(rows, warnings), warnings, options);
    if (on_warning) std::ranges::for_each(warnings, on_warning);
    return fits;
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
    if (on_warning) std::ranges::for_each(warnings, on_warning);
    return fits_json(fits);
}

}  // namespace chromasweep
