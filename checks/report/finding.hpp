// What a check has found, in words.
#pragma once

#include <cstdint>
#include <string>
#include <vector>

namespace extrema::checks {

enum class Check : uint8_t { Bounds, Races, Barriers, Uninitialized };
constexpr Check allChecks[] = {Check::Bounds, Check::Races, Check::Barriers, Check::Uninitialized};

/// As EXTREMA_CHECK spells it.
const char* nameOf(Check check);

/// A line of a shader. Its text has no control characters, and nor has any other of the application's in a finding.
struct Source {
    std::string file;
    uint32_t line = 0; ///< Zero if the shader does not say.
    std::string text;
};

/// One of the accesses that a finding is about.
struct Party {
    std::string role; ///< Such as "write".
    std::string description;
    Source source;
};

struct Finding {
    Check check{};
    std::string headline;
    std::vector<Party> parties; ///< The one at fault is last.
    std::string fix;

    /// Several lines. The first starts with the check's name.
    std::string text() const;
};

} // namespace extrema::checks
