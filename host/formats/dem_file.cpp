#include "host/formats/dem_file.h"

#include <algorithm>
#include <charconv>
#include <cmath>
#include <unordered_map>

#include "host/formats/csv.h"
#include "host/support/names.h"
#include "host/support/numbers.h"
#include "host/support/text.h"
#include "lattices/base/refuse.h"

namespace chromasweep {
namespace {

/// The first five are in the order of instruction_names.
enum class Kind : uint8_t { error, detector, logical_observable, shift_detectors, repeat, end_repeat };
constexpr size_t kept_arguments = std::tuple_size_v<DetectorErrorModel::Coordinates>;
constexpr std::string_view instruction_names[] = {"error", "detector", "logical_observable", "shift_detectors",
                                                  "repeat"};

struct Instruction {
    Kind kind;
    uint32_t line;
    /// Where its arguments start in the listing's, and how many of them are kept.
    uint32_t first_argument = 0;
    uint32_t arguments = 0;
    /// The shift, or the repetitions.
    uint64_t count = 0;
};

/// The text as it stands, with row i of the two matrices for instruction i.
struct Listing {
    std::vector<Instruction> instructions;
    std::vector<double> arguments;
    Csr detectors;
    Csr observables;
};

class DemReader {
public:
    Listing read(std::string_view text) && {
        for (; !text.empty(); ++line_) {
            rest_ = take_line(text).first;
            while (skip_space()) read_instruction();
        }
        if (!blocks_.empty()) refuse("line {}: this repeat is never closed", blocks_.back().line);
        return std::move(listing_);
    }

private:
    struct Block {
        uint32_t line;
        /// How often its instructions run, with the blocks around it.
        double runs;
    };

    template <class... Args>
    [[noreturn]] void reject(fmt::format_string<Args...> message, Args&&... args) const {
        refuse("line {}: {}", line_, fmt::format(message, std::forward<Args>(args)...));
    }

    /// Returns whether the line has more than a comment left.
    bool skip_space() {
        while (rest_.starts_with(' ') || rest_.starts_with('\t')) rest_.remove_prefix(1);
        if (!rest_.empty() && static_cast<uint8_t>(rest_[0]) >= 0x80) rest_ = trimmed(rest_);
        return !rest_.empty() && rest_[0] != '#';
    }

    /// find_first_of would call memchr for every letter.
    template <char... stops>
    std::string_view take_until() {
        const auto is_stop = [](char letter) { return ((letter == stops) || ...); };
        const std::string_view taken(rest_.begin(), std::ranges::find_if(rest_, is_stop));
        rest_.remove_prefix(taken.size());
        return taken;
    }

    bool take(char letter) {
        if (!rest_.starts_with(letter)) return false;
        rest_.remove_prefix(1);
        return true;
    }

    void read_instruction() {
        Instruction instruction{Kind::end_repeat, line_};
        const double runs = blocks_.empty() ? 1 : blocks_.back().runs;
        targets_[0].clear();
        targets_[1].clear();
        if (take('}')) {
            if (blocks_.empty()) reject("this }} closes no repeat");
            blocks_.pop_back();
        } else {
            instruction.kind = read_name();
            read_arguments(instruction);
            if (instruction.kind < Kind::shift_detectors) {
                read_targets(instruction.kind);
            } else {
                instruction.count = read_count(instruction.kind, runs);
            }
        }
        items_ += runs * static_cast<double>(1 + targets_[0].size() + targets_[1].size());
        if (items_ > max_dem_items)
            reject("unrolled, the DEM has over {:.0f} instructions and targets, the limit", max_dem_items);
        listing_.instructions.push_back(instruction);
        listing_.detectors.add_row(targets_[0]);
        listing_.observables.add_row(targets_[1]);
    }

    Kind read_name() {
        const std::string_view name = take_until<' ', '\t', '[', '(', '#', '{', '}'>();
        const auto exact = std::ranges::find(instruction_names, name) - std::begin(instruction_names);
        const auto index = exact < std::ssize(instruction_names) ? exact : find_name(name, instruction_names);
        if (!index) {
            const bool is_gate = !name.empty() && name[0] >= 'A' && name[0] <= 'Z';
            reject("{} is no instruction of a detector error model{}", in_quotes(name.empty() ? rest_ : name),
                   is_gate ? "; if this is a circuit, `stim analyze_errors` makes its DEM" : "");
        }
        if (take('[') && (take_until<']'>(), !take(']'))) reject("the tag is never closed");
        return static_cast<Kind>(*index);
    }

    void read_arguments(Instruction& instruction) {
        std::vector<double>& all = listing_.arguments;
        instruction.first_argument = static_cast<uint32_t>(all.size());
        skip_space();
        if (take('(') && !(skip_space() && take(')'))) {
            do {
                const double value = number(take_until<',', ')'>());
                if (instruction.arguments == kept_arguments) continue;
                all.push_back(value);
                ++instruction.arguments;
            } while (take(','));
            if (!take(')')) reject("the parenthesis is never closed");
        }
        if (instruction.kind == Kind::error && (instruction.arguments != 1 || all.back() < 0 || all.back() > 1))
            reject("an error takes one probability from 0 to 1");
    }

    /// A model has few distinct numbers.
    double number(std::string_view text) {
        const auto [known, is_new] = numbers_.try_emplace(text);
        const auto value = is_new ? parse_number(text) : known->second;
        if (!value) reject("expected a number, but found {}", in_quotes(text));
        return known->second = *value;
    }

    void read_targets(Kind kind) {
        while (skip_space() && !rest_.starts_with('}')) {
            // The pieces that ^ suggests are for matching on the whole model, and not for colors.
            if (kind == Kind::error && take('^')) continue;
            const std::string_view word = take_until<' ', '\t', '#', '^', '}'>();
            const char letter = word.empty() ? ' ' : static_cast<char>(word[0] | 0x20);
            const bool is_allowed =
                letter == 'd' ? kind != Kind::logical_observable : letter == 'l' && kind != Kind::detector;
            const auto index = is_allowed ? digits(word.substr(1)) : std::nullopt;
            if (!index) {
                reject("{} is no target of {}", in_quotes(word.empty() ? rest_ : word),
                       instruction_names[static_cast<size_t>(kind)]);
            }
            const uint32_t limit = letter == 'd' ? max_detectors : max_observables;
            if (*index >= limit) reject("{} is past the limit of {}", in_quotes(word), limit);
            targets_[letter == 'd' ? 0 : 1].push_back(static_cast<uint32_t>(*index));
        }
    }

    uint64_t read_count(Kind kind, double runs) {
        const bool has_count = skip_space() && !rest_.starts_with('}');
        const std::string_view word = take_until<' ', '\t', '#', '{', '}'>();
        const auto count = has_count || kind == Kind::repeat ? digits(word) : 0;
        if (!count) reject("expected a whole number, but found {}", in_quotes(word));
        if (kind != Kind::repeat) return *count;
        if (skip_space(); !take('{')) reject("expected {{ after the repetitions");
        blocks_.push_back({line_, runs * std::max(1.0, static_cast<double>(*count))});
        if (blocks_.size() > max_dem_depth) reject("repeats are nested deeper than {}, the limit", max_dem_depth);
        return *count;
    }

    static std::optional<uint64_t> digits(std::string_view word) {
        uint64_t value = 0;
        const auto [end, error] = std::from_chars(word.data(), word.data() + word.size(), value);
        return error == std::errc{} && end == word.data() + word.size() ? std::optional(value) : std::nullopt;
    }

    Listing listing_;
    std::string_view rest_;
    uint32_t line_ = 1;
    std::vector<Block> blocks_;
    double items_ = 0;
    std::vector<uint32_t> targets_[2];
    std::unordered_map<std::string_view, double> numbers_;
};

DetectorErrorModel unrolled(const Listing& listing) {
    DetectorErrorModel model;
    uint64_t offset = 0;
    std::array<double, kept_arguments> shift{};
    // As in Stim, an observable counts even in a block that never runs.
    for (uint32_t observable : listing.observables.entries)
        model.observables.columns = std::max(model.observables.columns, observable + 1);
    std::vector<std::pair<uint32_t, uint64_t>> loops;  // Where each began, and how many runs are left.
    std::vector<uint32_t> targets;
    std::vector<bool> is_declared;
    for (uint32_t at = 0; at < listing.instructions.size(); ++at) {
        const auto [kind, line, first_argument, argument_count, count] = listing.instructions[at];
        const auto arguments = std::span(listing.arguments).subspan(first_argument, argument_count);
        targets.clear();
        for (uint32_t detector : listing.detectors[at]) {
            if (offset + detector >= max_detectors)
                refuse("line {}: the detectors are past the limit of {}", line, max_detectors);
            targets.push_back(static_cast<uint32_t>(offset + detector));
            if (targets.back() >= model.coordinates.size())
                model.coordinates.resize(targets.back() + 1, {NAN, NAN, NAN, NAN, NAN});
        }
        if (kind == Kind::error) {
            cancel_pairs(targets);
            model.detectors.add_row(targets);
            targets.assign(listing.observables[at].begin(), listing.observables[at].end());
            cancel_pairs(targets);
            model.observables.add_row(targets);
            model.probabilities.push_back(arguments[0]);
            model.lines.push_back(line);
        } else if (kind == Kind::detector) {
            is_declared.resize(model.coordinates.size());
            for (uint32_t detector : targets) {
                if (is_declared[detector]) continue;  // As in Stim, the first declaration counts.
                is_declared[detector] = true;
                for (size_t i = 0; i < arguments.size(); ++i) {
                    model.coordinates[detector][i] =
                        static_cast<float>(std::clamp(arguments[i] + shift[i], -1e30, 1e30));
                }
            }
        } else if (kind == Kind::shift_detectors) {
            offset += std::min<uint64_t>(count, max_detectors);
            for (size_t i = 0; i < arguments.size(); ++i) shift[i] += arguments[i];
        } else if (kind == Kind::repeat && count > 0) {
            loops.emplace_back(at, count);
        } else if (kind == Kind::repeat) {
            for (int depth = 1; depth > 0;) {
                const Kind skipped = listing.instructions[++at].kind;
                depth += skipped == Kind::repeat ? 1 : skipped == Kind::end_repeat ? -1 : 0;
            }
        } else if (kind == Kind::end_repeat && --loops.back().second > 0) {
            at = loops.back().first;
        } else if (kind == Kind::end_repeat) {
            loops.pop_back();
        }
    }
    model.detectors.columns = static_cast<uint32_t>(model.coordinates.size());
    return model;
}

}  // namespace

DetectorErrorModel parse_dem(std::string_view bytes) {
    if (bytes.size() > max_model_bytes) refuse("the DEM is larger than {} MiB, the limit", max_model_bytes >> 20);
    return unrolled(DemReader().read(decode_text(bytes)));
}

}  // namespace chromasweep
