#include "base/settings_text.hpp"

#include <algorithm>
#include <utility>

namespace extrema {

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

} // namespace extrema
