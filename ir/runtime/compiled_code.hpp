#pragma once

#include <memory>
#include <string>

#include "ir/compiler/interface.hpp"
#include "ir/passes/passes.hpp"

namespace extrema::ir {

/// The last tier: machine code from the compiler module, which is opened on first need.
class CompiledCode {
public:
    /// Null, after one warning for the process, if the compiler cannot be had. Throws std::bad_alloc if memory is
    /// short, and Error if LLVM fails.
    static std::unique_ptr<CompiledCode> compile(const std::string& name, const Lowered& lowered);

    static bool isCompilerLoaded();

    /// Once true, it stays so.
    static bool isCompilerUnavailable();

    CompiledCode() = default;
    ~CompiledCode();
    CompiledCode(const CompiledCode&) = delete;
    CompiledCode& operator=(const CompiledCode&) = delete;

    /// About how much memory it holds, with what the linker knows of it.
    size_t bytes() const { return bytes_; }

    size_t frameBytes(uint32_t instances) const { return size_t{frameStride_} * (hasBarriers_ ? instances : 1); }

    bool run(const void* arguments, uint32_t instances, std::byte* frames) const {
        return instances == 0 || entry_(arguments, frames, instances) != 0;
    }

private:
    CompiledEntry entry_ = nullptr;
    void* handle_ = nullptr;
    size_t bytes_ = 0;
    uint32_t frameStride_ = 0;
    bool hasBarriers_ = false;
};

} // namespace extrema::ir
