#include "base/log.hpp"

#include <atomic>
#include <cstdarg>
#include <cstdio>
#include <memory>
#include <new>
#include <optional>
#include <utility>

namespace extrema {
namespace {

std::atomic<void (*)(Audience, Severity, const char*)> messageSink;
thread_local Audience currentAudience = nullptr;

void write(std::optional<Severity> severity, const char* format, va_list arguments) {
    // A message may be about the lack of memory, so a short one needs none, and a long one is then cut.
    char shortText[1024];
    va_list again;
    va_copy(again, arguments);
    const int length = std::vsnprintf(shortText, sizeof shortText, format, arguments);
    const size_t size = length > 0 ? static_cast<size_t>(length) + 1 : 0;
    const std::unique_ptr<char[]> longText(size > sizeof shortText ? new (std::nothrow) char[size] : nullptr);
    if (longText)
        std::vsnprintf(longText.get(), size, format, again);
    va_end(again);
    const char* text = longText ? longText.get() : shortText;
    // One call, so that lines from several threads stay whole.
    std::fprintf(stderr, "extrema: %s\n", text);
    if (const auto sink = messageSink.load(); sink != nullptr && severity)
        sink(currentAudience, *severity, text);
}

} // namespace

void logLine(const char* format, ...) {
    va_list arguments;
    va_start(arguments, format);
    write(std::nullopt, format, arguments);
    va_end(arguments);
}

void logError(const char* format, ...) {
    va_list arguments;
    va_start(arguments, format);
    write(Severity::Error, format, arguments);
    va_end(arguments);
}

void logWarning(const char* format, ...) {
    va_list arguments;
    va_start(arguments, format);
    write(Severity::Warning, format, arguments);
    va_end(arguments);
}

void logFinding(const char* format, ...) {
    va_list arguments;
    va_start(arguments, format);
    write(Severity::Finding, format, arguments);
    va_end(arguments);
}

void setMessageSink(void (*sink)(Audience, Severity, const char*)) {
    messageSink = sink;
}

AudienceScope::AudienceScope(Audience audience) : outer_(std::exchange(currentAudience, audience)) {}

AudienceScope::~AudienceScope() {
    currentAudience = outer_;
}

Audience AudienceScope::current() {
    return currentAudience;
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
