// From a detection to its report. Threads detect in any order, so each offers what it sees, and the first by the
// program's own order is told.
#pragma once

#include <array>
#include <map>
#include <mutex>

#include "base/function_ref.hpp"
#include "checks/report/finding.hpp"

namespace extrema::checks {

/// Reads the suppressions and starts the SARIF file, if this process has not.
void prepareReports();

/// Whether this process has dealt with a finding of the key. A key names a site: what one fix would change.
bool isKnown(const std::string& key);

/// Those of one device. Any thread may offer.
class Findings {
public:
    /// Such as the command, the site and the invocation.
    using Order = std::array<uint64_t, 5>;

    void offer(const std::string& key, const Order& order, FunctionRef<Finding()> describe);
    /// Tells what has been offered. Call it when the commands so far are complete.
    void publish();
    /// Forgets it instead. False if there was nothing.
    bool discard();
    /// After a failure, which may be a want of memory.
    void publishIfPossible() noexcept;

private:
    std::mutex mutex_;
    std::map<std::string, std::pair<Order, Finding>> pending_;
};

} // namespace extrema::checks
