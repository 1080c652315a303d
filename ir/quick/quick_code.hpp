#pragma once

#include <memory>
#include <string>

#include "ir/quick/code_pages.hpp"
#include "ir/quick/machine_code.hpp"

namespace extrema::ir {

/// Machine code that takes about as long to make as the interpreter's steps, and stands in for them on AVX2,
/// AVX-512 and NEON.
class QuickCode {
public:
    /// Null if the host or the function does not suit, or if the process may not have executable memory.
    static std::unique_ptr<QuickCode> make(const std::string& name, const Lowered& lowered);

    size_t frameBytes(uint32_t instances) const { return frame_.bytesFor(instances); }

    /// Tells `count` how many IR instructions it has run, each time that an instance ends or meets a barrier. False if
    /// the run was abandoned.
    template <class Count>
    bool run(const void* arguments, uint32_t instances, std::byte* frames, const Count& count) const {
        return frame_.run(arguments, instances, frames, start_,
                          [&](const void* at, std::byte* frame) { count(entry_(frame, pages_.data(), at)); });
    }

    /// The same for one instance of a function that has no Barrier or Abandon. Returns the work.
    uint64_t runThrough(const void* arguments, std::byte* frame) const {
        new (frame) FrameHeader{arguments, nullptr, 0, false};
        return entry_(frame, pages_.data(), start_);
    }

private:
    quick::CodePages pages_; ///< The pool of constants, and then the code.
    quick::Entry entry_ = nullptr;
    const std::byte* start_ = nullptr;
    FrameLayout frame_;
};

} // namespace extrema::ir
