// The command line.
#pragma once

#include <string>
#include <vector>

#include "base/log.hpp"

namespace extrema::launcher {

class UsageError : public Error {
public:
    using Error::Error;
};

/// A value for one of the driver's variables, and the option that gave it.
struct Assignment {
    std::string option;
    std::string variable;
    std::string value;
};

struct Options {
    enum class Action : uint8_t { Print, Run, Info };

    Action action = Action::Print;
    std::string text; ///< The help or the version, to print.
    std::vector<Assignment> assignments;
    bool gl = false;
    bool requireUse = false;
    std::vector<std::string> each; ///< Profiles and device files, perhaps with commas between them.
    std::string faultSweep;
    std::string junit;
    double hangSeconds = 0; ///< Zero for the default.
    std::vector<std::string> command;
};

/// Throws UsageError. The values of settings are for the driver's own readers to judge: see applySettings.
Options parseOptions(const std::vector<std::string>& arguments);

} // namespace extrema::launcher
