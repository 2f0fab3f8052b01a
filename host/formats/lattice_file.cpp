#include "host/formats/lattice_file.h"

#include <fmt/ranges.h>

#include <cmath>

#include "host/formats/json_input.h"

namespace chromasweep {
namespace {

std::vector<Point> read_points(const JsonValue& root, std::string_view key, size_t dimension, size_t most = SIZE_MAX) {
    std::vector<Point> points;
    const auto list = root.find(key);
    for (size_t i = 0; list && i < list->size(most); ++i) {
        const JsonValue item = (*list)[i];
        if (item.size() != dimension) {
            item.reject(fmt::format("has {} numbers, but the lattice has {} dimensions", item.size(), dimension));
        }
        Point& point = points.emplace_back();
        for (size_t axis = 0; axis < dimension; ++axis) {
            point[axis] = item[axis].number() + 0.0;
            if (std::abs(point[axis]) > 1e12) item[axis].reject("is larger than 1e12, the limit");
        }
    }
    return points;
}

/// Appends a member whose value is a list, with one item to a line.
template <class Item>
void write_list(std::string& text, std::string_view key, size_t count, Item item) {
    if (count == 0) return;
    text += fmt::format("{}\"{}\": [", text.empty() ? "{\n" : ",\n", key);
    for (size_t i = 0; i < count; ++i) text += (i == 0 ? "\n  " : ",\n  ") + item(i);
    text += "\n]";
}

}  // namespace

Lattice parse_lattice(std::string_view bytes) {
    const JsonValue root = JsonValue::parse(bytes);
    root.expect_keys({"simplices", "colors", "coordinates", "periods", "directions", "boundaries"});
    const JsonValue simplices = root.at("simplices");
    if (simplices.size() == 0) simplices.reject("the list is empty");
    const size_t corners = simplices[0].size();
    if (corners < 3 || corners > max_dimension + 1) {
        simplices[0].reject(
            fmt::format("has {} vertices, but a simplex must have 3 to {}", corners, max_dimension + 1));
    }
    LatticeDescription description;
    description.dimension = static_cast<int>(corners) - 1;
    for (size_t i = 0; i < simplices.size(); ++i) {
        const JsonValue simplex = simplices[i];
        if (simplex.size() != corners) {
            simplex.reject(fmt::format("has {} vertices, but the first has {}", simplex.size(), corners));
        }
        for (size_t corner = 0; corner < corners; ++corner) {
            description.simplices.push_back(simplex[corner].count(0, INT32_MAX));
        }
    }
    const auto colors = root.find("colors");
    for (size_t i = 0; colors && i < colors->size(); ++i) {
        description.colors.push_back((*colors)[i].count(0, corners - 1));
    }
    const auto boundaries = root.find("boundaries");
    for (size_t i = 0; boundaries && i < boundaries->size(max_boundaries); ++i) {
        description.boundaries.push_back((*boundaries)[i].count(0, INT32_MAX));
    }
    description.coordinates = read_points(root, "coordinates", corners - 1);
    description.periods = read_points(root, "periods", corners - 1);
    description.directions = read_points(root, "directions", corners - 1, max_directions);
    return checked_lattice(description);
}

std::string lattice_json(const Colex& colex) {
    const LatticeDescription lattice = describe(colex);
    const size_t dimension = lattice.dimension;
    std::string text;
    write_list(text, "simplices", lattice.simplices.size() / (dimension + 1), [&](size_t i) {
        return fmt::format("[{}]",
                           fmt::join(std::span(lattice.simplices).subspan(i * (dimension + 1), dimension + 1), ", "));
    });
    write_list(text, "colors", lattice.colors.size(), [&](size_t i) { return std::to_string(lattice.colors[i]); });
    write_list(text, "boundaries", lattice.boundaries.size(),
               [&](size_t i) { return std::to_string(lattice.boundaries[i]); });
    const auto write_points = [&](std::string_view key, const std::vector<Point>& points) {
        write_list(text, key, points.size(), [&](size_t i) {
            return fmt::format("[{}]", fmt::join(std::span(points[i]).first(dimension), ", "));
        });
    };
    write_points("coordinates", lattice.coordinates);
    write_points("periods", lattice.periods);
    write_points("directions", lattice.directions);
    return text + "\n}\n";
}

}  // namespace chromasweep
