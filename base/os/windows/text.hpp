// Between our UTF-8 and the system's UTF-16.
#pragma once

#include <windows.h>

#include <string>
#include <string_view>

namespace extrema::os {

inline std::wstring widen(std::string_view text) {
    const int size = static_cast<int>(text.size());
    std::wstring wide(text.size(), L'\0');
    wide.resize(MultiByteToWideChar(CP_UTF8, 0, text.data(), size, wide.data(), size));
    return wide;
}

inline std::string narrow(std::wstring_view wide) {
    std::string text(3 * wide.size(), '\0');
    text.resize(WideCharToMultiByte(CP_UTF8, 0, wide.data(), static_cast<int>(wide.size()), text.data(),
                                    static_cast<int>(text.size()), nullptr, nullptr));
    return text;
}

/// For the many calls that fill a buffer and return the text's length, or no less than the buffer's if it is too short.
/// Empty on failure.
template <class Fill>
std::wstring askForText(Fill fill) {
    for (std::wstring text(MAX_PATH, L'\0');; text.resize(2 * text.size())) {
        const DWORD length = fill(text.data(), static_cast<DWORD>(text.size()));
        if (length < text.size())
            return text.substr(0, length);
    }
}

/// The absolute path of a loaded library, or for null of the program.
inline std::wstring pathOfModule(HMODULE module) {
    return askForText([&](wchar_t* text, DWORD size) { return GetModuleFileNameW(module, text, size); });
}

/// The system's words for an error.
inline std::string errorText(DWORD error = GetLastError()) {
    wchar_t words[512];
    DWORD length =
        FormatMessageW(FORMAT_MESSAGE_FROM_SYSTEM | FORMAT_MESSAGE_IGNORE_INSERTS | FORMAT_MESSAGE_MAX_WIDTH_MASK,
                       nullptr, error, 0, words, std::size(words), nullptr);
    while (length > 0 && (words[length - 1] <= L' ' || words[length - 1] == L'.'))
        --length;
    return length > 0 ? narrow({words, length}) : "error " + std::to_string(error);
}

} // namespace extrema::os
