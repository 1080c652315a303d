// Polls of a fence or an event. On a GPU, a thread that spins on one costs the device nothing. Here it takes a core
// from the work that it waits for: a third of the machine, if there are two.
#pragma once

#include <algorithm>

#include "base/function_ref.hpp"
#include "base/vulkan.hpp"

namespace extrema::icd {

class Device;

/// Tells a thread that spins from one that looks now and then, or at many objects in turn. Times are in nanoseconds.
class SpinDetector {
public:
    /// A thread that stays away for longer has other things to do.
    static constexpr uint64_t longestGap = 100'000;
    static constexpr uint64_t shortestSpin = 100'000;
    static constexpr uint64_t longestSleep = 1'000'000;

    /// How long a poll that has failed may sleep. That is never longer than the thread has spun already.
    uint64_t sleepAllowed(const void* object, uint64_t now) {
        if (object != object_ || now - left_ > longestGap)
            since_ = now;
        object_ = object;
        left_ = now;
        return now - since_ < shortestSpin ? 0 : std::min(now - since_, longestSleep);
    }

    void wake(uint64_t now) { left_ = now; }
    void succeed() { object_ = nullptr; }

private:
    const void* object_ = nullptr;
    uint64_t since_ = 0;
    uint64_t left_ = 0; ///< When the last poll returned.
};

/// As Device::poll(). But while a queue is at work, a thread that spins on `object` sleeps a little, or until `done`.
VkResult pollObject(Device& device, const void* object, FunctionRef<bool()> done);

} // namespace extrema::icd
