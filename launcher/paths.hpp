// Paths are kept as UTF-8 text. std::filesystem would take a plain string to be in Windows's code page.
#pragma once

#include <filesystem>
#include <string>

namespace extrema::launcher {

constexpr bool onWindows = std::filesystem::path::preferred_separator != '/';

inline std::filesystem::path pathOf(const std::string& text) {
    return std::u8string(text.begin(), text.end());
}

inline std::string textOf(std::filesystem::path path) {
    const std::u8string text = path.make_preferred().u8string();
    return {text.begin(), text.end()};
}

} // namespace extrema::launcher
