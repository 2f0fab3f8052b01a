#include "host/specs/code_spec.h"

#include <cmath>

#include "host/formats/lattice_file.h"
#include "host/support/file.h"
#include "host/support/names.h"
#include "lattices/base/refuse.h"

namespace chromasweep {

CodeSpec CodeSpec::named(const std::string& name, const std::filesystem::path& directory) {
    const std::vector<std::string_view> built_in = built_in_lattice_names();
    constexpr std::pair<std::string_view, std::string_view> tilings[] = {
        {"4.8.8", "square-octagon on a torus, and triangular-488"}, {"6.6.6", "hexagonal on a torus, and triangular"}};
    const std::filesystem::path path = directory / name;
    std::error_code error;
    for (const auto& [tiling, known] : tilings) {
        if (name == tiling && !std::filesystem::exists(path, error))
            refuse("the {} lattice is called {} with boundaries", name, known);
    }
    const bool is_path = name.find_first_of("./") != std::string::npos || std::filesystem::is_regular_file(path, error);
    if (find_name(name, built_in) || !is_path) {
        return {std::string(built_in[choose(name, built_in, "lattice")]), {}, {}};
    }
    const std::string bytes = read_file(path, max_lattice_file_bytes);
    return of(within(path.string(), [&] { return parse_lattice(bytes); }));
}

CodeSpec CodeSpec::of(Lattice lattice) {
    return {"file", {{0, std::make_shared<const Lattice>(std::move(lattice))}}, {}};
}

void CodeSpec::set_kind(std::string_view family, int type, std::span<const int> colors) {
    kind = resolved({static_cast<Family>(choose(family, family_names, "family")), type, color_set_of(colors)},
                    outline(smallest()));
}

void CodeSpec::add_file(const CodeSpec& other) {
    if (files.empty() || other.files.empty()) refuse("a list is for lattice files; a built-in lattice takes sizes");
    const LatticeOutline own = outline(smallest()), added = other.outline(0);
    if (own.dimension != added.dimension || own.has_boundaries != added.has_boundaries)
        refuse("the files must have the same dimension, and all have boundaries or none");
    if (files.contains(0)) files = {{linear_size(0), files.at(0)}};
    if (!files.emplace(other.linear_size(0), other.files.at(0)).second)
        refuse("two files have the size {}, but their sizes must differ", other.linear_size(0));
}

int CodeSpec::dimension() const {
    return outline(smallest()).dimension;
}

LatticeOutline CodeSpec::outline(int size) const {
    if (!files.empty() && !files.contains(size)) refuse("a lattice file has its own size; give none");
    if (files.empty() && size == 0) refuse("the {} lattice needs a size", lattice);
    return files.empty() ? built_in_outline(lattice, size) : outline_of(*files.at(size));
}

int CodeSpec::linear_size(int size) const {
    if (size > 0 || files.empty()) return size;
    if (files.at(0)->size > 0) return files.at(0)->size;
    return static_cast<int>(std::lround(std::pow(build(0)->qubits(), 1.0 / dimension())));
}

std::shared_ptr<const CssCode> CodeSpec::build(int size) const {
    return std::make_shared<const CssCode>(
        make_code(files.empty() ? built_in_lattice(lattice, size) : *files.at(size), kind));
}

ColorSet color_set_of(std::span<const int> colors) {
    ColorSet set = 0;
    for (int color : colors) {
        if (color < 0 || color > max_dimension) refuse("there is no color {}", color);
        if (set >> color & 1) refuse("colors has {} twice", color);
        set |= 1U << color;
    }
    return set;
}

std::vector<int> colors_in(ColorSet set) {
    std::vector<int> colors;
    for (; set != 0; set &= set - 1) colors.push_back(std::countr_zero(set));
    return colors;
}

}  // namespace chromasweep
