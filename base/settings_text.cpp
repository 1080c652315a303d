#include "base/settings_text.hpp"

#include <algorithm>
#include <cstdint>
#include <utility>

namespace extrema {
namespace {

std::string fromUtf16(std::string_view bytes, bool isBigEndian) {
    const auto unit = [&](size_t at) -> uint32_t {
        return static_cast<uint8_t>(bytes[at + isBigEndian]) | static_cast<uint8_t>(bytes[at + !isBigEndian]) << 8;
    };
    std::string text;
    for (size_t at = 0; at + 1 < bytes.size(); at += 2) {
        uint32_t code = unit(at);
        if (code >> 10 == 0x36 && at + 3 < bytes.size() && unit(at + 2) >> 10 == 0x37)
            code = 0x10000 + ((code & 0x3ff) << 10 | (unit(at += 2) & 0x3ff));
        appendUtf8(text, code >> 11 == 0x1b ? 0xfffd : code);
    }
    return text;
}

} // namespace

void appendUtf8(std::string& text, uint32_t code) {
    const int extra = code < 0x80 ? 0 : code < 0x800 ? 1 : code < 0x10000 ? 2 : 3;
    text += static_cast<char>((extra == 0 ? 0 : 0xff80U >> extra) | code >> 6 * extra);
    for (int part = extra - 1; part >= 0; part--)
        text += static_cast<char>(0x80 | (code >> 6 * part & 0x3f));
}

std::string_view trimmed(std::string_view text) {
    static constexpr std::string_view spaces[] = {" ", "\t", "\r", "\n", "\u00a0", "\u200b", "\u3000", "\ufeff"};
    for (size_t before = 0; before != text.size();) {
        before = text.size();
        for (const std::string_view space : spaces) {
            if (text.starts_with(space))
                text.remove_prefix(space.size());
            if (text.ends_with(space))
                text.remove_suffix(space.size());
        }
    }
    return text;
}

std::string_view unquoted(std::string_view text) {
    static constexpr std::pair<std::string_view, std::string_view> quotes[] = {
        {"\"", "\""}, {"'", "'"}, {"\u201c", "\u201d"}, {"\u2018", "\u2019"}};
    text = trimmed(text);
    for (const auto& [open, close] : quotes) {
        const size_t end = text.starts_with(open) ? text.find(close, open.size()) : std::string_view::npos;
        if (end != std::string_view::npos && end + close.size() == text.size())
            return trimmed(text.substr(open.size(), end - open.size()));
    }
    return text;
}

std::string lowerCase(std::string_view text) {
    std::string result(text);
    for (char& letter : result)
        letter = letter >= 'A' && letter <= 'Z' ? static_cast<char>(letter - 'A' + 'a') : letter;
    return result;
}

std::string keyOf(std::string_view text) {
    std::string key = lowerCase(unquoted(text));
    std::erase_if(key, [](char letter) { return letter == '_' || letter == '-' || letter == ' '; });
    return key;
}

bool isPlainText(std::string_view text) {
    for (size_t i = 0; i < text.size();) {
        const auto first = static_cast<uint8_t>(text[i++]);
        const int extra = first >= 0xf0 ? 3 : first >= 0xe0 ? 2 : first >= 0xc0 ? 1 : 0;
        uint32_t code = extra == 0 ? first : first & (0x7fU >> (extra + 1));
        for (int count = 0; count < extra; count++, i++) {
            if (i == text.size() || (text[i] & 0xc0) != 0x80)
                return false;
            code = code << 6 | (text[i] & 0x3f);
        }
        static constexpr uint32_t least[] = {0x20, 0xa0, 0x800, 0x10000};
        static constexpr uint32_t most[] = {0x7e, 0x7ff, 0xffff, 0x10ffff};
        if (code < least[extra] || code > most[extra] || first > 0xf4 || (code >= 0xd800 && code <= 0xdfff))
            return false;
    }
    return true;
}

std::vector<std::string_view> wordsOf(std::string_view list) {
    std::vector<std::string_view> words;
    for (size_t start = 0; start < list.size();) {
        const size_t end = std::min(list.find_first_of(",; \t\r\n", start), list.size());
        if (const std::string_view word = unquoted(list.substr(start, end - start)); !word.empty())
            words.push_back(word);
        start = end + 1;
    }
    return words;
}

std::string decodedText(std::string_view bytes) {
    if (bytes.size() >= 2 && (bytes.starts_with("\xff\xfe") || bytes[1] == 0))
        return fromUtf16(bytes, false);
    if (bytes.size() >= 2 && (bytes.starts_with("\xfe\xff") || bytes[0] == 0))
        return fromUtf16(bytes, true);
    return std::string(bytes);
}

} // namespace extrema
