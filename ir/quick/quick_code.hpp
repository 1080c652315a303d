#pragma once

#include <memory>
#include <string>

#include "ir/interpreter/frame.hpp"
#include "ir/passes/passes.hpp"
#include "ir/quick/code_pages.hpp"

namespace extrema::ir {

/// Machine code that takes about as long to make as the interpreter's steps, and stands in for them on AVX2 and
/// AVX-512.
class QuickCode {
public:
    /// Null if the host or the function does not suit, or if the process may not have executable memory.
    static std::unique_ptr<QuickCode> make(const std::string& name, const Lowered& lowered);

    size_t frameBytes(uint32_t instances) const { return frame_.bytesFor(instances); }

    /// Adds the IR instructions that it runs to `work`. False if the run was abandoned.
    bool run(const void* arguments, uint32_t instances, std::byte* frames, uint64_t& work) const {
        return frame_.run(arguments, instances, frames, start_,
                          [&](const void* at, std::byte* frame) { work += entry_(frame, pages_.data(), at); });
    }

    /// The same for one instance of a function that has no Barrier or Abandon. Returns the work.
    uint64_t runThrough(const void* arguments, std::byte* frame) const {
        new (frame) FrameHeader{arguments, nullptr, 0, false};
        return entry_(frame, pages_.data(), start_);
    }

private:
    /// The code starts with its entry, which goes on at `at` and returns how many IR instructions it ran.
    using Entry = uint64_t (*)(std::byte* frame, const std::byte* pool, const void* at);

    quick::CodePages pages_; ///< The pool of constants, and then the code.
    Entry entry_ = nullptr;
    const std::byte* start_ = nullptr;
    FrameLayout frame_;
};

} // namespace extrema::ir
