// A code as users name it: a lattice, built in or from a file, and the kind of code on it.
#pragma once

#include <filesystem>
#include <string_view>

#include "lattices/codes/css_code.h"

namespace chromasweep {

/// By Family.
inline constexpr std::string_view family_names[] = {"color", "toric"};

struct CodeSpec {
    /// A built-in lattice's name, or "file".
    std::string lattice;
    std::shared_ptr<const Lattice> file;
    CodeKind kind;

    /// A built-in lattice, or else a lattice file, whose path is taken from `directory`.
    static CodeSpec named(const std::string& name, const std::filesystem::path& directory);
    static CodeSpec of(Lattice lattice);

    /// Type 0 is the default.
    void set_kind(std::string_view family, int type, std::span<const int> colors);

    int dimension() const;
    /// A lattice file takes size 0, and no other.
    LatticeOutline outline(int size) const;
    /// The L that results record: `size`, or a lattice file's own.
    int linear_size(int size) const;
    std::shared_ptr<const CssCode> build(int size) const;
};

ColorSet color_set_of(std::span<const int> colors);
std::vector<int> colors_in(ColorSet set);

}  // namespace chromasweep
