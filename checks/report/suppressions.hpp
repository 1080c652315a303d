// The file of EXTREMA_SUPPRESSIONS. Each line is `check: pattern`.
#pragma once

#include <optional>

#include "base/settings.hpp"
#include "checks/report/finding.hpp"

namespace extrema::checks {

class Suppressions {
public:
    Suppressions() = default;
    /// An empty path is no file. A wrong line gets a complaint, and the others still count.
    Suppressions(const std::string& path, Complaint complain);

    bool matches(const Finding& finding) const;

private:
    struct Rule {
        std::optional<Check> check; ///< None for all.
        std::string pattern;
    };

    /// Returns what is wrong with the line, or nothing.
    std::string addRule(std::string_view line);

    std::vector<Rule> rules_;
};

} // namespace extrema::checks
