#include "base/log.hpp"

#include <cstdarg>
#include <cstdio>

namespace extrema {

void logLine(const char* format, ...) {
    // Locked, so that lines from several threads stay whole.
    flockfile(stderr);
    va_list arguments;
    va_start(arguments, format);
    std::fputs("extrema: ", stderr);
    std::vfprintf(stderr, format, arguments);
    std::fputc('\n', stderr);
    va_end(arguments);
    funlockfile(stderr);
}

std::string formatText(const char* format, ...) {
    va_list arguments;
    va_start(arguments, format);
    const int length = std::vsnprintf(nullptr, 0, format, arguments);
    va_end(arguments);
    std::string text(length > 0 ? static_cast<size_t>(length) : 0, '\0');
    va_start(arguments, format);
    std::vsnprintf(text.data(), text.size() + 1, format, arguments);
    va_end(arguments);
    return text;
}

std::string printable(std::string_view text) {
    std::string result;
    for (size_t i = 0; i < text.size(); ++i) {
        const auto byte = static_cast<unsigned char>(text[i]);
        // U+0080 to U+009F are control characters too.
        const bool upperControl =
            byte == 0xc2 && i + 1 < text.size() && (static_cast<unsigned char>(text[i + 1]) & 0xe0) == 0x80;
        if (upperControl)
            result += formatText("\\u%04x", static_cast<unsigned char>(text[++i]));
        else if (byte < 0x20 || byte == 0x7f)
            result += formatText("\\x%02x", byte);
        else
            result += text[i];
    }
    return result;
}

} // namespace extrema
