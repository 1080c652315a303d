#pragma once

#include <stdexcept>
#include <string>
#include <string_view>

namespace extrema {

/// Bad input, or a limit reached. The API turns it, and std::bad_alloc, into a message and a VkResult.
class Error : public std::runtime_error {
public:
    using std::runtime_error::runtime_error;
};

/// Writes one line to standard error, after "extrema: ".
[[gnu::format(printf, 1, 2)]] void logLine(const char* format, ...);

[[gnu::format(printf, 1, 2)]] std::string formatText(const char* format, ...);

/// The text with control characters escaped, for names that come from the application.
std::string printable(std::string_view text);

} // namespace extrema
