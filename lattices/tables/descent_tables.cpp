#include "lattices/tables/descent_tables.h"

namespace chromasweep {

DescentTables make_descent_tables(const Colex& colex) {
    DescentTables tables{Csr(colex.stars(0).columns), {0}};
    for (ColorSet color = 1; color < colex.all_colors(); color *= 2) {
        for (uint32_t vertex = 0; vertex < colex.count(0); ++vertex) {
            if (colex.colors(0, vertex) == color && !colex.is_outer(0, vertex))
                tables.stars.add_row(colex.stars(0)[vertex]);
        }
        tables.starts.push_back(tables.stars.rows());
    }
    for (uint32_t vertex : colex.boundaries()) tables.stars.add_row(colex.stars(0)[vertex]);
    return tables;
}

}  // namespace chromasweep
