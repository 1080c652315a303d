#pragma once

#include <vector>

#include "ir/interpreter/step.hpp"
#include "ir/passes/passes.hpp"

namespace extrema::ir {

/// The first tier: a lowered function as steps.
class Interpreter {
public:
    explicit Interpreter(const Lowered& lowered);
    Interpreter(const Interpreter&) = delete;
    Interpreter& operator=(const Interpreter&) = delete;

    /// The memory that run() needs.
    size_t frameBytes(uint32_t instances) const { return frame_.bytesFor(instances); }

    size_t size() const { return steps_.size(); }

    /// Adds the steps that it takes to `work`. False if the run was abandoned.
    bool run(const void* arguments, uint32_t instances, std::byte* frames, uint64_t& work) const;

private:
    class Assembler;

    Function constants_; ///< Holds the lane constants that steps point to.
    std::vector<Step> steps_;
    FrameLayout frame_;
};

} // namespace extrema::ir
