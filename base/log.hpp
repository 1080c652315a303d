#pragma once

#include <cstdint>
#include <stdexcept>
#include <string>
#include <string_view>

namespace extrema {

/// Bad input, or a limit reached. The API turns it, and std::bad_alloc, into a message and a VkResult.
class Error : public std::runtime_error {
public:
    using std::runtime_error::runtime_error;
};

/// Writes one line to standard error, after "extrema: ". For output that the user asked for, such as the summary.
[[gnu::format(printf, 1, 2)]] void logLine(const char* format, ...);

/// As logLine(), and to the application's debug messengers too. An error is a fault of the application, or a command
/// that failed; after a warning, the work goes on. Neither throws.
[[gnu::format(printf, 1, 2)]] void logError(const char* format, ...);
[[gnu::format(printf, 1, 2)]] void logWarning(const char* format, ...);

/// An error that a check has found. Messengers that listen only for validation get it too.
[[gnu::format(printf, 1, 2)]] void logFinding(const char* format, ...);

enum class Severity : uint8_t { Warning, Error, Finding };

/// Whom a message concerns: the address of a Vulkan instance, or null for all of them.
using Audience = const void*;

/// Names the function that passes errors and warnings on. It is called on the thread that logs.
void setMessageSink(void (*sink)(Audience audience, Severity severity, const char* text));

/// Sets the audience of this thread's messages, until the end of the scope.
class AudienceScope {
public:
    explicit AudienceScope(Audience audience);
    ~AudienceScope();
    AudienceScope(const AudienceScope&) = delete;
    AudienceScope& operator=(const AudienceScope&) = delete;

    static Audience current();

private:
    Audience outer_;
};

[[gnu::format(printf, 1, 2)]] std::string formatText(const char* format, ...);

/// The text with control characters escaped, for names that come from the application.
std::string printable(std::string_view text);

} // namespace extrema
