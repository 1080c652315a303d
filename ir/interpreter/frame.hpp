// The memory of one instance of a program, as the interpreter and quick code lay it out.
#pragma once

#include <cstddef>
#include <cstdint>
#include <new>
#include <utility>

namespace extrema::ir {

/// The start of a frame. Scratch memory follows it, and then the slots.
struct alignas(64) FrameHeader {
    const void* arguments;
    const void* resume; ///< Null when the instance has finished.
    uint32_t instance;
    bool abandoned;
};

struct FrameLayout {
    uint32_t bytes = 0;
    bool hasBarriers = false; ///< Without any, the instances take turns in one frame.

    size_t bytesFor(uint32_t instances) const { return size_t{bytes} * (hasBarriers ? instances : 1); }

    /// Has `resume(at, frame)` take each instance to its next barrier, until all finish or one abandons the run.
    template <class Resume>
    bool run(const void* arguments, uint32_t instances, std::byte* frames, const void* start,
             const Resume& resume) const {
        bool waiting = true;
        for (bool first = true; waiting; first = false) {
            waiting = false;
            for (uint32_t instance = 0; instance < instances; ++instance) {
                std::byte* frame = frames + (hasBarriers ? size_t{bytes} * instance : 0);
                auto* header = first ? new (frame) FrameHeader{arguments, start, instance, false}
                                     : reinterpret_cast<FrameHeader*>(frame);
                if (header->resume != nullptr)
                    resume(std::exchange(header->resume, nullptr), frame);
                if (header->abandoned)
                    return false;
                waiting = waiting || header->resume != nullptr;
            }
        }
        return true;
    }
};

} // namespace extrema::ir
