#include "host/formats/json_input.h"

#include <algorithm>
#include <nlohmann/json.hpp>
#include <set>

#include "host/support/names.h"
#include "host/support/numbers.h"
#include "host/support/text.h"
#include "lattices/base/refuse.h"

namespace chromasweep {
namespace {

using nlohmann::json;

/// Blanks out comments and trailing commas, so that the parser's lines and columns stay true. On the way it checks
/// what the parser would let pass: depth, and repeated keys.
class Cleaner {
public:
    explicit Cleaner(std::string text) : text_(std::move(text)) {}

    std::string clean() && {
        for (at_ = 0; at_ < text_.size(); ++at_) {
            if (text_[at_] == '\r' && text_[at_ + 1] != '\n') text_[at_] = '\n';
        }
        for (at_ = 0; at_ < text_.size(); ++at_) {
            const std::string_view rest = std::string_view(text_).substr(at_);
            if (rest.starts_with("//") || rest.starts_with('#')) {
                blank(std::min(rest.find('\n'), rest.size()));
            } else if (rest.starts_with("/*")) {
                if (rest.find("*/", 2) == std::string::npos) reject("this comment is never closed");
                blank(rest.find("*/", 2) + 2);
            } else if (rest.starts_with("\xC2\xA0")) {
                blank(2);
            } else if (rest.starts_with("\xE2\x80\x9C") || rest.starts_with("\xE2\x80\x9D") || rest.starts_with('\'')) {
                reject("JSON needs straight double quotes");
            } else if (rest[0] == '\0') {
                reject("there is a zero byte; this is not a text file");
            } else if (rest[0] != ' ' && rest[0] != '\n' && rest[0] != '\r' && rest[0] != '\t') {
                take_token();
            }
        }
        return std::move(text_);
    }

private:
    void take_token() {
        const size_t start = at_;
        const char previous = last_ < text_.size() ? text_[last_] : ' ';
        switch (text_[at_]) {
            case '"':
                for (++at_; at_ < text_.size() && text_[at_] != '"'; ++at_) at_ += text_[at_] == '\\' ? 1 : 0;
                break;
            case ':':
                if (previous == '"' && !keys_.empty()) {
                    const std::string key = text_.substr(last_ + 1, text_.rfind('"', at_) - last_ - 1);
                    if (!keys_.back().insert(folded(key)).second) reject("the key " + in_quotes(key) + " is repeated");
                }
                break;
            case '[':
            case '{':
                keys_.emplace_back();
                if (keys_.size() > max_json_depth) {
                    reject(fmt::format("nested deeper than {}, the limit", max_json_depth));
                }
                break;
            case ']':
            case '}':
                if (previous == ',') text_[last_] = ' ';
                if (!keys_.empty()) keys_.pop_back();
                break;
            default: break;
        }
        last_ = start;
    }

    void blank(size_t count) {
        for (char& letter : std::span(text_).subspan(at_, count)) letter = letter == '\n' ? '\n' : ' ';
        at_ += count - 1;
    }

    [[noreturn]] void reject(std::string_view reason) const {
        refuse("line {}: {}", std::ranges::count(std::string_view(text_).substr(0, at_), '\n') + 1, reason);
    }

    std::string text_;
    size_t at_ = 0;
    size_t last_ = SIZE_MAX;  // Where the last token began.
    std::vector<std::set<std::string>> keys_;
};

std::optional<std::string> path_to(const json& from, const json* target) {
    if (&from == target) return "";
    if (!from.is_structured()) return std::nullopt;
    for (const auto& [key, value] : from.items()) {
        if (const auto rest = path_to(value, target)) return (from.is_array() ? "[" + key + "]" : "." + key) + *rest;
    }
    return std::nullopt;
}

}  // namespace

JsonValue JsonValue::parse(std::string_view bytes) {
    const std::string text = Cleaner(decode_text(bytes)).clean();
    if (trimmed(text).empty()) refuse("it is empty, but should hold a JSON object");
    try {
        const auto root = std::make_shared<const json>(json::parse(text));
        return {root, root.get()};
    } catch (const json::exception& error) {
        std::string message = error.what();
        message = message.substr(message.find("] ") + 2, 240);
        std::ranges::replace_if(message, [](char letter) { return letter < ' ' || letter > '~'; }, '?');
        refuse("{}", message);
    }
}

bool JsonValue::is_list() const {
    return value_->is_array();
}

bool JsonValue::is_object() const {
    return value_->is_object();
}

bool JsonValue::is_text() const {
    return value_->is_string();
}

void JsonValue::expect_keys(const std::vector<std::string_view>& known) const {
    if (!is_object()) expected("an object");
    for (const auto& member : value_->items()) {
        if (find_name(member.key(), known)) continue;
        if (value_ == root_.get()) choose(member.key(), known, "key");
        within(place(), [&] { return choose(member.key(), known, "key"); });
    }
}

std::optional<JsonValue> JsonValue::find(std::string_view key) const {
    for (const auto& [name, value] : value_->items()) {
        if (folded(name) == key && !value.is_null()) return JsonValue(root_, &value);
    }
    return std::nullopt;
}

JsonValue JsonValue::at(std::string_view key) const {
    if (auto member = find(key)) return *member;
    reject(fmt::format("the key \"{}\" is missing", key));
}

std::string json_quoted(const std::string& text) {
    return nlohmann::json(text).dump(-1, ' ', false, nlohmann::json::error_handler_t::replace);
}

size_t JsonValue::size(size_t most) const {
    if (!is_list()) expected("a list");
    if (value_->size() > most) reject(fmt::format("has {} items, past the limit of {}", value_->size(), most));
    return value_->size();
}

JsonValue JsonValue::operator[](size_t index) const {
    return {root_, &(*value_)[index]};
}

std::vector<JsonValue> JsonValue::one_or_many() const {
    if (!is_list()) return {*this};
    if (value_->empty()) reject("the list is empty");
    std::vector<JsonValue> items;
    items.reserve(size());
    for (size_t i = 0; i < size(); ++i) items.push_back((*this)[i]);
    return items;
}

std::string JsonValue::text() const {
    if (!is_text()) expected("a name in quotes");
    return value_->get<std::string>();
}

size_t JsonValue::choice(std::span<const std::string_view> known, std::string_view what) const {
    const std::string name = text();
    if (const auto found = find_name(name, known)) return *found;
    return within(place(), [&] { return choose(name, known, what); });
}

bool JsonValue::truth() const {
    const std::string word = is_text() ? folded(text()) : value_->is_primitive() ? value_->dump() : "";
    if (word != "true" && word != "false" && word != "1" && word != "0") expected("true or false");
    return word == "true" || word == "1";
}

double JsonValue::number() const {
    if (value_->is_number()) return value_->get<double>();
    if (const auto parsed = is_text() ? parse_number(text()) : std::nullopt) return *parsed;
    expected("a number");
}

uint64_t JsonValue::count(uint64_t least, uint64_t most) const {
    std::optional<uint64_t> count;
    if (value_->is_number_unsigned()) count = value_->get<uint64_t>();
    if (value_->is_number_float()) count = parse_count(value_->dump());
    if (is_text()) count = parse_count(text());
    if (!count || *count < least || *count > most) expected(fmt::format("a whole number from {} to {}", least, most));
    return *count;
}

std::string JsonValue::place() const {
    const std::string path = path_to(*root_, value_).value_or("");
    return path.starts_with('.') ? path.substr(1) : path;
}

void JsonValue::reject(std::string_view reason) const {
    refuse("{}{}{}", place(), value_ == root_.get() ? "" : ": ", reason);
}

void JsonValue::expected(std::string_view what) const {
    const std::string found = is_list()     ? "a list"
                              : is_object() ? "an object"
                              : is_text()   ? in_quotes(text())
                                            : value_->dump();
    reject(fmt::format("expected {}, but found {}", what, found));
}

}  // namespace chromasweep
