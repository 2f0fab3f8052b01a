#include "host/fits/families.h"
#include "tests/fuzz/fuzz.h"

void chromasweep::parse(std::string_view bytes) {
    const ResultsTable table = parse_results(bytes);
    require(table.whole_bytes <= bytes.size());
    std::vector<std::string> warnings;
    fits_json(fit_families(combine(table.rows, warnings), warnings));
}
