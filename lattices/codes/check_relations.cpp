#include "lattices/codes/check_relations.h"

namespace chromasweep {

Csr check_relations(const CssCode& code) {
    Csr edges_at = code.complex->boundary[1].transposed();
    if (code.kind.family == Family::toric) return edges_at;
    const Colex& colex = *code.lattice.colex;
    const std::vector<ColorSet> pairs = color_sets(colex.dimension(), 2);
    Csr relations(edges_at.columns);
    for (uint32_t vertex = 0; vertex < edges_at.rows(); ++vertex) {
        for (ColorSet pair : pairs) {
            if (pair & colex.colors(0, vertex) || colex.is_outer(0, vertex)) continue;
            for (uint32_t edge : edges_at[vertex]) {
                if (code.check_colors[edge] & pair) relations.entries.push_back(edge);
            }
            relations.end_row();
        }
    }
    return relations;
}

}  // namespace chromasweep
