#include "checks/report/finding.hpp"

#include "base/log.hpp"

namespace extrema::checks {

const char* nameOf(Check check) {
    constexpr const char* names[] = {"bounds", "races", "barriers", "uninitialized"};
    return names[static_cast<size_t>(check)];
}

std::string Finding::text() const {
    std::string result = nameOf(check) + (": " + headline);
    for (const auto& [role, description, source] : parties) {
        result += "\n  " + role + ": " + description;
        if (source.line != 0)
            result += formatText("\n      %s%s%u%s%s", source.file.c_str(), source.file.empty() ? "line " : ":",
                                 source.line, source.text.empty() ? "" : ": ", source.text.c_str());
    }
    return result + "\n  fix: " + fix;
}

} // namespace extrema::checks
