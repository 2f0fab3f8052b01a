#include "chromasweep/code.h"

#include "host/backends/ram.h"
#include "host/fits/toric_estimate.h"
#include "host/formats/lattice_file.h"
#include "host/specs/code_spec.h"
#include "host/support/machine.h"
#include "host/support/matrices.h"

namespace chromasweep {
namespace {

std::shared_ptr<const CssCode> build(CodeSpec spec, const CodeOptions& options) {
    spec.set_kind(options.family, options.type, options.colors);
    const LatticeOutline outline = spec.outline(options.size);
    require_memory(lattice_bytes(outline), "the lattice");
    return spec.build(options.size);
}

}  // namespace

Code::Code(const CodeOptions& options) : code_(build(CodeSpec::named(options.lattice, {}), options)) {}

Code Code::from_json(std::string_view lattice, const CodeOptions& options) {
    return Code(build(CodeSpec::of(parse_lattice(lattice)), options));
}

size_t Code::num_qubits() const {
    return code_->qubits();
}

size_t Code::num_checks() const {
    return code_->checks.rows();
}

size_t Code::num_logicals() const {
    return code_->logicals.rows();
}

SparseMatrix Code::checks() const {
    return sparse_matrix_of(code_->checks);
}

SparseMatrix Code::stabilizers() const {
    return sparse_matrix_of(code_->stabilizers);
}

SparseMatrix Code::logicals() const {
    return sparse_matrix_of(code_->logicals);
}

Code Code::other() const {
    const Lattice& lattice = code_->lattice;
    require_memory(lattice_bytes(outline_of(lattice)), "the other code");
    return Code(std::make_shared<const CssCode>(make_code(lattice, other_kind(code_->kind, lattice.dimension))));
}

double Code::estimate_threshold(const std::map<std::vector<int>, double>& toric_thresholds) const {
    std::map<ColorSet, double> thresholds;
    for (const auto& [colors, threshold] : toric_thresholds) thresholds[color_set_of(colors)] = threshold;
    return chromasweep::estimate_threshold(*code_, thresholds);
}

}  // namespace chromasweep
