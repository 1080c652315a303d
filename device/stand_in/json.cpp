#include "device/stand_in/json.hpp"

#define JSON_NO_IO
#include <algorithm>
#include <nlohmann/json.hpp>
#include <utility>

#include "base/log.hpp"
#include "base/settings_text.hpp"

namespace extrema::device {
namespace {

/// Keys are the file's own text, and may be of any length.
std::string stepTo(std::string_view key) {
    constexpr size_t longest = 100;
    return "/" + printable(key.substr(0, longest));
}

/// The library's own tree would round long numbers, drop repeated keys, and grow without a limit.
class TreeBuilder final : public nlohmann::json::json_sax_t {
public:
    Json root;
    std::string syntaxError;

    bool null() override { return add({}); }
    bool boolean(bool value) override { return addScalar(value ? "true" : "false"); }
    bool number_integer(number_integer_t value) override { return addScalar(std::to_string(value)); }
    bool number_unsigned(number_unsigned_t value) override { return addScalar(std::to_string(value)); }
    bool string(string_t& text) override { return addScalar(std::move(text)); }
    bool binary(binary_t&) override { return false; }
    bool start_object(size_t) override { return open(Json::Kind::Object); }
    bool start_array(size_t) override { return open(Json::Kind::Array); }
    bool end_array() override { return close(); }

    bool number_float(number_float_t, const string_t& text) override {
        // The library puts in the decimal point of the host's locale.
        std::string number = text;
        std::ranges::replace(number, ',', '.');
        return addScalar(std::move(number));
    }

    bool key(string_t& text) override {
        key_ = std::move(text);
        return true;
    }

    bool end_object() override {
        std::vector<Json>& items = open_.back().items;
        std::ranges::sort(items, {}, &Json::key);
        items.erase(std::unique(items.begin(), items.end()), items.end());
        if (const auto twice = std::ranges::adjacent_find(items, {}, &Json::key); twice != items.end())
            throw Error("at " + path() + stepTo(twice->key) + ": the key is there twice, with different values");
        return close();
    }

    bool parse_error(size_t, const std::string&, const nlohmann::json::exception& error) override {
        // Such as "[json.exception.parse_error.101] parse error at line 1, column 2: ...; last read: ...".
        syntaxError = error.what();
        syntaxError = syntaxError.substr(0, syntaxError.find("; last read"));
        const size_t place = syntaxError.find("at line");
        syntaxError = place != std::string::npos ? syntaxError.substr(place)
                                                 : "at " + path() + stepTo(key_) + ": a number is too large";
        return false;
    }

private:
    std::string path() const {
        std::string text;
        for (size_t i = 1; i < open_.size(); i++)
            text += stepTo(open_[i - 1].kind == Json::Kind::Array ? std::to_string(open_[i - 1].items.size())
                                                                  : open_[i].key);
        return text;
    }

    bool addScalar(std::string text) { return add({.kind = Json::Kind::Scalar, .text = std::move(text)}); }

    bool add(Json value) {
        if (++count_ > maxJsonValues)
            throw Error(formatText("it has more than %zu values", maxJsonValues));
        value.key = std::exchange(key_, {});
        (open_.empty() ? root : open_.back().items.emplace_back()) = std::move(value);
        return true;
    }

    bool open(Json::Kind kind) {
        if (open_.size() == maxJsonDepth)
            throw Error(formatText("at %s: it nests more than %zu deep", path().c_str(), maxJsonDepth));
        open_.push_back({.kind = kind, .key = std::exchange(key_, {})});
        return true;
    }

    bool close() {
        Json value = std::move(open_.back());
        open_.pop_back();
        key_ = value.key;
        return add(std::move(value));
    }

    std::vector<Json> open_;
    std::string key_;
    size_t count_ = 0;
};

} // namespace

Json parseJson(std::string_view bytes) {
    if (bytes.size() > maxJsonBytes)
        throw Error(formatText("it is larger than %zu MiB", maxJsonBytes >> 20));
    std::string text = decodedText(bytes);
    for (const bool mayBeLatin1 : {true, false}) {
        TreeBuilder builder;
        if (nlohmann::json::sax_parse(text, &builder, nlohmann::json::input_format_t::json, true, true))
            return std::move(builder.root);
        if (!mayBeLatin1 || builder.syntaxError.find("ill-formed UTF-8") == std::string::npos)
            throw Error(printable(builder.syntaxError));
        for (const char byte : std::exchange(text, {}))
            appendUtf8(text, static_cast<uint8_t>(byte));
    }
    return {};
}

Place::Place(const Json* value, const Place& parent, std::string key)
    : value_(value), key_(std::move(key)), path_(parent.path_ + stepTo(key_)) {}

void Place::expect(Json::Kind kind) const {
    if (*this && !is(kind))
        fail(kind == Json::Kind::Object ? "expected an object" : "expected an array");
}

Place Place::operator[](std::string_view key) const {
    expect(Json::Kind::Object);
    const Json* member = nullptr;
    if (*this) {
        const auto found = std::ranges::lower_bound(value_->items, key, std::less(), &Json::key);
        member = found != value_->items.end() && found->key == key ? &*found : nullptr;
    }
    return {member, *this, std::string(key)};
}

std::vector<Place> Place::children(Json::Kind kind) const {
    expect(kind);
    std::vector<Place> all;
    for (size_t i = 0; *this && i < value_->items.size(); i++) {
        const Json& item = value_->items[i];
        if (kind == Json::Kind::Array || item.kind != Json::Kind::Null)
            all.push_back({&item, *this, kind == Json::Kind::Array ? std::to_string(i) : item.key});
    }
    return all;
}

const std::string& Place::text() const {
    if (!is(Json::Kind::Scalar))
        fail(*this ? "expected a single value" : "the value is missing");
    return value_->text;
}

void Place::fail(const std::string& cause) const {
    throw Error("at " + (path_.empty() ? "the top" : path_) + ": " + cause);
}

} // namespace extrema::device
