#pragma once

#include <atomic>
#include <condition_variable>
#include <mutex>
#include <set>

#include "base/function_ref.hpp"
#include "base/thread_pool.hpp"
#include "icd/core/dispatch.hpp"
#include "icd/core/object.hpp"
#include "icd/resource/block_views.hpp"
#include "ir/program.hpp"

namespace extrema::checks {
class Checker;
struct Signal;
} // namespace extrema::checks

namespace extrema::icd {

struct PhysicalDevice;
class Queue;
class LiveShaders;

class Device : public ObjectOf<VkDevice> {
public:
    Device(PhysicalDevice& physicalDevice, const VkDeviceCreateInfo& info, const Allocator& allocator);
    ~Device();

    /// Changes what waiters look at (fences, semaphores, events, queries, queues) under the mutex, and wakes them.
    void signal(FunctionRef<void()> change);

    /// Until `done`, which runs under the mutex, is true. VK_TIMEOUT or VK_ERROR_DEVICE_LOST if it does not come to be.
    VkResult wait(FunctionRef<bool()> done, uint64_t nanoseconds = UINT64_MAX);

    /// As wait() with no time, but VK_NOT_READY takes the place of VK_TIMEOUT.
    VkResult poll(FunctionRef<bool()> done);

    /// VK_SUCCESS, or VK_ERROR_DEVICE_LOST once every queue has stopped. The caller holds the mutex.
    VkResult status(std::unique_lock<std::mutex>& lock);

    /// Wakes every waiter, cancels the work of every queue, and drops all work from now on.
    void lose();
    bool isLost() const { return lost_; }

    /// Tells the checks that the host has seen a signal, which may be null.
    void observe(const std::shared_ptr<const checks::Signal>& signal) const;

    PhysicalDevice& physicalDevice;
    const Allocator allocator;
    const Extensions extensions;
    const std::shared_ptr<ThreadPool> pool;
    const ir::RuntimeScope runtime;
    const std::unique_ptr<LiveShaders> liveShaders;
    BlockViews blockViews;
    std::unique_ptr<checks::Checker> checker; ///< Null unless a check is on.
    std::mutex mutex;
    std::vector<std::unique_ptr<Queue>> queues;
    std::vector<VkDeviceQueueInfo2> queueNames; ///< What the application knows each of them by.
    std::atomic<uint32_t> memoryObjects = 0;
    std::atomic<uint32_t> samplerObjects = 0; ///< Counted only on a stand-in.
    std::set<uint32_t> borderColorIndices;    ///< Those that are registered, under the mutex.

    /// The queues that are using the application's objects, under the mutex. A command that finds the device lost
    /// returns only when there are none, since the application may then destroy everything.
    uint32_t workingQueues = 0;
    uint64_t submissionCount = 0; ///< Under the mutex.

private:
    std::condition_variable changed_;
    std::atomic<bool> lost_ = false;
};

} // namespace extrema::icd
