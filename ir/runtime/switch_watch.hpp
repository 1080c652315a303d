#pragma once

#include <atomic>
#include <memory>

#include "ir/passes/switches.hpp"
#include "ir/program.hpp"

namespace extrema::ir {

/// Reads a program's switches ahead of each run, and remembers which ways they have stood. Any thread may use it.
class SwitchWatch {
public:
    /// Null if the function is small, or has no switches.
    static std::unique_ptr<SwitchWatch> make(const Function& function);

    SwitchWatch(const Function& function, std::vector<Value> switches);

    uint64_t read(const void* arguments);

    /// What has held in every run so far.
    Assumption assumption() const;

    std::span<const Value> switches() const { return switches_; }

private:
    std::vector<Value> switches_;
    Program reader_;
    std::atomic<uint64_t> wereOn_ = 0;
    std::atomic<uint64_t> wereOff_ = 0;
};

} // namespace extrema::ir
