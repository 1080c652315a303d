#include "icd/sync/polling.hpp"

#include "base/os/clock.hpp"
#include "icd/device/device.hpp"

namespace extrema::icd {

VkResult pollObject(Device& device, const void* object, FunctionRef<bool()> done) {
    thread_local SpinDetector detector;
    VkResult result = device.poll(done);
    if (const uint64_t sleep = result == VK_NOT_READY ? detector.sleepAllowed(object, os::monotonicNanoseconds()) : 0) {
        device.wait([&] { return done() || device.workingQueues == 0; }, sleep);
        detector.wake(os::monotonicNanoseconds());
        result = device.poll(done);
    }
    if (result != VK_NOT_READY)
        detector.succeed();
    return result;
}

} // namespace extrema::icd
