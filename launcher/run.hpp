// One run of the user's command on the driver.
#pragma once

#include "base/os/command.hpp"
#include "launcher/options.hpp"

namespace extrema::launcher {

struct Run {
    os::Outcome outcome;
    bool loadedDriver = false;
    bool madeDevice = false;
    bool faultFired = false;
    double seconds = 0;
    uint64_t findings = 0;
    uint64_t suppressed = 0;
};

/// In the present environment. If the user's interrupt ends the command, it ends this process too.
Run runOnDriver(const Options& options, double limitSeconds = 0);

/// Says what a shell would, and whether the driver went unused. Returns the exit status.
int concludeRun(const Options& options, const Run& result);

} // namespace extrema::launcher
