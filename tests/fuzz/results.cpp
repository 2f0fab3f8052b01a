#include "host/fits/families.h"
#include "host/rare/estimates_csv.h"
#include "tests/fuzz/fuzz.h"

void chromasweep::parse(std::string_view bytes) {
    if (bytes.find("json_populations") != std::string_view::npos) {
        const EstimatesTable estimates(bytes);
        estimates_json(estimates.estimates());
        estimates.bytes();
        return;
    }
    const ResultsTable table = parse_results(bytes);
    require(table.whole_bytes <= bytes.size());
    std::vector<std::string> warnings;
    fits_json(fit_families(combine(table.rows, warnings), warnings));
}
