// A code as users name it: a lattice, built in or from a file, and the kind of code on it.
#pragma once

#include <filesystem>
#include <map>
#include <string_view>

#include "lattices/codes/css_code.h"

namespace chromasweep {

/// By Family.
inline constexpr std::string_view family_names[] = {"color", "toric"};

struct CodeSpec {
    /// A built-in lattice's name, or "file".
    std::string lattice;
    /// By size. A single file has the size 0.
    std::map<int, std::shared_ptr<const Lattice>> files;
    CodeKind kind;

    /// A built-in lattice, or else a lattice file, whose path is taken from `directory`.
    static CodeSpec named(const std::string& name, const std::filesystem::path& directory);
    static CodeSpec of(Lattice lattice);

    /// Type 0 is the default.
    void set_kind(std::string_view family, int type, std::span<const int> colors);

    /// Adds the file of another spec of the same kind. Each file then goes by its linear size.
    void add_file(const CodeSpec& other);

    int smallest() const { return files.empty() ? smallest_size(lattice) : files.begin()->first; }
    int dimension() const;
    LatticeOutline outline(int size) const;
    /// The L that results record: `size`, or a lattice file's own.
    int linear_size(int size) const;
    std::shared_ptr<const CssCode> build(int size) const;
};

ColorSet color_set_of(std::span<const int> colors);
std::vector<int> colors_in(ColorSet set);

}  // namespace chromasweep
