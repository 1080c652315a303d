// The launcher's commands. Each returns an exit status, or throws Error.
#pragma once

#include "launcher/options.hpp"

namespace extrema::launcher {

constexpr int usageStatus = 2;

/// For a command that succeeded, while a check found something.
constexpr int findingsStatus = 1;

/// For the launcher's own failures, as with env and timeout, so that they can be told from the command's.
constexpr int failureStatus = 125;

int run(const Options& options);
int runOnEach(const Options& options);
int sweepFault(const Options& options);
int info();

} // namespace extrema::launcher
