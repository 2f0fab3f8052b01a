// Finds the numbers in metadata that follow from the size, such as rounds, qubit counts and parts of names.
#pragma once

#include <map>
#include <string>
#include <vector>

namespace chromasweep {

struct SizedMetadata {
    int size;
    double p;
    /// Points are compared only with those of the same group.
    std::string group;
    /// Each key's value as JSON.
    std::map<std::string, std::string> values;
};

/// Rewrites the values so that all sizes of a family have the same. A whole number that is proportional to the size
/// becomes "3L", any other that each size has its own of becomes "*", and p inside a name becomes "p". A value that was
/// only a number becomes text.
void hide_what_follows_from_size(std::vector<SizedMetadata>& points);

}  // namespace chromasweep
