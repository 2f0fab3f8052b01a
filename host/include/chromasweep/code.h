// Color codes and toric codes. Throughout the library, bad input throws std::invalid_argument.
#pragma once

#include <cstdint>
#include <map>
#include <memory>
#include <string>
#include <string_view>
#include <vector>

namespace chromasweep {

/// A matrix over GF(2). Row i has its ones in the columns indices[offsets[i]] to indices[offsets[i + 1] - 1].
struct SparseMatrix {
    size_t columns = 0;
    std::vector<uint32_t> offsets;
    std::vector<uint32_t> indices;
};

/// The keys of a config's "code", and one of its sizes.
struct CodeOptions {
    /// A built-in lattice, or the path of a lattice file.
    std::string lattice = "bcc";
    /// L, for a built-in lattice.
    int size = 0;
    /// The paper's k, or 0 for the default.
    int type = 0;
    std::string family = "color";
    /// Toric codes only: restrict to these colors first.
    std::vector<int> colors = {};
};

struct CssCode;

/// Immutable, and cheap to copy.
class Code {
public:
    explicit Code(const CodeOptions& options);
    /// Takes the content of a lattice file in place of `options.lattice`.
    static Code from_json(std::string_view lattice, const CodeOptions& options = {});

    size_t num_qubits() const;
    size_t num_checks() const;
    size_t num_logicals() const;

    /// Syndrome bits by qubits.
    SparseMatrix checks() const;
    /// Rows are errors that do no harm.
    SparseMatrix stabilizers() const;
    /// An error without a syndrome is harmful iff it has odd overlap with a row.
    SparseMatrix logicals() const;
    /// The code for the other kind of Pauli error, on the same qubits: its checks are this one's stabilizers.
    Code other() const;

    /// The color code's threshold, estimated from those of the toric codes on its restricted lattices (paper, 5.4).
    /// The keys are all the sets of k+1 colors that hold one lift color.
    double estimate_threshold(const std::map<std::vector<int>, double>& toric_thresholds) const;

private:
    friend struct Internals;
    explicit Code(std::shared_ptr<const CssCode> code) : code_(std::move(code)) {}
    std::shared_ptr<const CssCode> code_;
};

}  // namespace chromasweep
