// JSON as people write it, and values that know their place in the document, for messages.
#pragma once

#include <memory>
#include <nlohmann/json_fwd.hpp>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

namespace chromasweep {

inline constexpr int max_json_depth = 16;

/// As a JSON string.
std::string json_quoted(const std::string& text);

class JsonValue {
public:
    /// Accepts any encoding of text.h, comments and trailing commas. Refuses a repeated key.
    static JsonValue parse(std::string_view bytes);

    bool is_list() const;
    bool is_object() const;
    bool is_text() const;

    /// Refuses anything but an object whose keys are all among `known`.
    void expect_keys(const std::vector<std::string_view>& known) const;
    /// A member that is null counts as absent.
    std::optional<JsonValue> find(std::string_view key) const;
    JsonValue at(std::string_view key) const;

    /// Refuses anything but a list of at most so many items.
    size_t size(size_t most = SIZE_MAX) const;
    JsonValue operator[](size_t index) const;
    /// The items of a list that is not empty, or else this one value.
    std::vector<JsonValue> one_or_many() const;

    std::string text() const;
    size_t choice(std::span<const std::string_view> known, std::string_view what) const;
    bool truth() const;
    /// Numbers may be in quotes.
    double number() const;
    uint64_t count(uint64_t least, uint64_t most) const;

    /// Such as noise.p[2].
    std::string place() const;
    [[noreturn]] void reject(std::string_view reason) const;

private:
    JsonValue(std::shared_ptr<const nlohmann::json> root, const nlohmann::json* value)
        : root_(std::move(root)), value_(value) {}
    [[noreturn]] void expected(std::string_view what) const;

    std::shared_ptr<const nlohmann::json> root_;
    const nlohmann::json* value_;
};

}  // namespace chromasweep
