#include "host/fits/size_bound.h"

#include <fmt/format.h>

#include <algorithm>
#include <set>

#include "host/support/numbers.h"

namespace chromasweep {
namespace {

/// A value as pieces: text, a number, text, and so on.
std::vector<std::string> split_at_numbers(std::string_view value) {
    const auto is_digit = [&](size_t at) { return at < value.size() && value[at] >= '0' && value[at] <= '9'; };
    std::vector<std::string> pieces(1);
    for (size_t at = 0; at < value.size(); ++at) {
        const std::string_view rest = value.substr(at);
        const bool is_in_number = pieces.size() % 2 == 0;
        const bool goes_on = (rest[0] == '.' && is_digit(at + 1)) || (rest.starts_with("e-") && is_digit(at + 2)) ||
                             (rest[0] == '-' && pieces.back().ends_with('e'));
        if (is_in_number != (is_digit(at) || (is_in_number && goes_on))) pieces.emplace_back();
        const size_t escape = rest.starts_with("\\u") ? 6 : rest[0] == '\\' ? 2 : 1;
        pieces.back() += rest.substr(0, escape);
        at += escape - 1;
    }
    return pieces;
}

struct SplitPoint {
    /// The group, the keys, and all of the values but their numbers.
    std::string skeleton;
    std::vector<std::vector<std::string>> pieces;
    std::vector<std::string> numbers;

    explicit SplitPoint(const SizedMetadata& point) : skeleton(point.group) {
        for (const auto& [key, value] : point.values) {
            std::vector<std::string>& own = pieces.emplace_back(split_at_numbers(value));
            skeleton += '\n' + key;
            for (size_t i = 0; i < own.size(); ++i) {
                const bool is_p = i % 2 && own[0].starts_with('"') && as_typed(point.p) == parse_number(own[i]);
                if (i % 2) numbers.push_back(is_p ? "p" : own[i]);
                skeleton += '\t' + (i % 2 ? "" : own[i]);
            }
        }
    }

    void write(const std::vector<std::string>& labels, SizedMetadata& point) const {
        auto label = labels.begin();
        auto own = pieces.begin();
        for (auto& [key, value] : point.values) {
            std::string text;
            for (size_t i = 0; i < own->size(); ++i) text += i % 2 ? *label++ : (*own)[i];
            ++own;
            if (text != value) value = value.starts_with('"') ? text : fmt::format("{:?}", text);
        }
    }
};

/// Such as "3L", or nothing for what is no whole number above zero.
std::string as_multiple(const std::string& number, int size) {
    const double factor = static_cast<double>(parse_count(number).value_or(0)) / size;
    return factor == 0 ? "" : factor == 1 ? "L" : fmt::format("{:.12g}L", factor);
}

}  // namespace

void hide_what_follows_from_size(std::vector<SizedMetadata>& points) {
    const std::vector<SplitPoint> split(points.begin(), points.end());
    // Each number is read in the way that most sizes agree with.
    std::map<std::tuple<std::string_view, size_t, std::string>, std::set<int>> sizes_with;
    for (size_t i = 0; i < points.size(); ++i) {
        for (size_t place = 0; place < split[i].numbers.size(); ++place) {
            const std::string& number = split[i].numbers[place];
            for (const std::string& reading : {number, as_multiple(number, points[i].size)}) {
                if (!reading.empty()) sizes_with[{split[i].skeleton, place, reading}].insert(points[i].size);
            }
        }
    }
    std::map<std::pair<std::string_view, std::vector<std::string>>, std::vector<size_t>> families;
    for (size_t i = 0; i < points.size(); ++i) {
        std::vector<std::string> labels = split[i].numbers;
        for (size_t place = 0; place < labels.size(); ++place) {
            const std::string multiple = as_multiple(labels[place], points[i].size);
            const size_t constant = sizes_with[{split[i].skeleton, place, labels[place]}].size();
            if (sizes_with[{split[i].skeleton, place, multiple}].size() > constant) {
                labels[place] = multiple;
            } else if (constant == 1 && parse_count(labels[place])) {
                labels[place] = "*";
            }
        }
        families[{split[i].skeleton, labels}].push_back(i);
    }
    // Hiding must join several sizes, and must not join points of one size that differ.
    for (const auto& [key, members] : families) {
        std::map<int, const std::vector<std::string>*> numbers_at;
        const bool is_function = std::ranges::all_of(members, [&](size_t i) {
            return *numbers_at.try_emplace(points[i].size, &split[i].numbers).first->second == split[i].numbers;
        });
        for (size_t i : members)
            split[i].write(is_function && numbers_at.size() > 1 ? key.second : split[i].numbers, points[i]);
    }
}

}  // namespace chromasweep
