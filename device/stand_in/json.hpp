// JSON as people have it: in UTF-8, UTF-16 or Latin-1, with or without a byte-order mark, perhaps with comments.
#pragma once

#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

namespace extrema::device {

constexpr size_t maxJsonBytes = 16 << 20;
constexpr size_t maxJsonDepth = 32;
constexpr size_t maxJsonValues = 500'000;

struct Json {
    enum class Kind : uint8_t { Null, Scalar, Array, Object };

    Kind kind = Kind::Null;
    std::string key;         ///< If it is a member of an object.
    std::string text;        ///< Of a scalar. Numbers come both in quotes and without, so the two are not told apart.
    std::vector<Json> items; ///< Those of an object are sorted by key.

    bool operator==(const Json&) const = default;
};

/// Throws Error, with the place, if the text is malformed, gives a key two values, or is past one of the limits above.
Json parseJson(std::string_view bytes);

/// A value and the way to it, for messages.
class Place {
public:
    explicit Place(const Json& root) : value_(&root) {}

    /// False for a member that is missing, or null.
    explicit operator bool() const { return value_ != nullptr && value_->kind != Json::Kind::Null; }
    bool is(Json::Kind kind) const { return value_ != nullptr && value_->kind == kind; }
    const std::string& key() const { return key_; }

    // These fail if the value is of another kind. A missing one is an empty object or array.
    Place operator[](std::string_view key) const;
    std::vector<Place> members() const { return children(Json::Kind::Object); }
    std::vector<Place> elements() const { return children(Json::Kind::Array); }
    const std::string& text() const;

    /// Throws Error: "at /profiles/A/api-version: " and the cause.
    [[noreturn]] void fail(const std::string& cause) const;

private:
    Place(const Json* value, const Place& parent, std::string key);
    void expect(Json::Kind kind) const;
    std::vector<Place> children(Json::Kind kind) const;

    const Json* value_;
    std::string key_;
    std::string path_;
};

} // namespace extrema::device
