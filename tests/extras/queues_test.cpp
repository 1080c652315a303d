#include <thread>

#include "tests/support/support.hpp"

using namespace client;

namespace {

constexpr VkDeviceQueueCreateFlags synchronized = VK_DEVICE_QUEUE_CREATE_INTERNALLY_SYNCHRONIZED_BIT_KHR;

VkQueue queueOf(VkDevice device, VkDeviceQueueCreateFlags flags, uint32_t index = 0) {
    const VkDeviceQueueInfo2 info{VK_STRUCTURE_TYPE_DEVICE_QUEUE_INFO_2, nullptr, flags, 0, index};
    VkQueue queue = VK_NULL_HANDLE;
    vkGetDeviceQueue2(device, &info, &queue);
    return queue;
}

} // namespace

TEST_CASE("Threads share an internally synchronized queue, from its first submission",
          "[VK_KHR_internally_synchronized_queues][internallySynchronizedQueues][threads]") {
    const Device device({.queueFlags = synchronized});
    CHECK(queueOf(device, synchronized) == device.queue());
    CHECK(queueOf(device, 0) == VK_NULL_HANDLE);

    const Buffer total(device, std::vector<uint32_t>(1));
    const DescriptorSet set(device, {storageBuffer(total)});
    const Pipeline pipeline =
        makeComputePipeline(device, {.shader = "layout(binding = 0) buffer B { uint total; }; void main() { total++; }",
                                     .layouts = {set.layout()}});
    constexpr uint32_t threadCount = 4;
    constexpr uint32_t rounds = 50;
    std::atomic<uint32_t> ready = 0;
    std::atomic<uint32_t> failures = 0;
    std::vector<std::thread> threads(threadCount);
    for (std::thread& thread : threads)
        thread = std::thread([&] {
            Commands commands(device);
            commands.bind(pipeline, {set});
            commands.dispatch(1);
            commands.barrier();
            for (ready++; ready < threadCount;)
                std::this_thread::yield();
            for (uint32_t round = 0; round < rounds; ++round) {
                commands.submit();
                failures += vkQueueWaitIdle(device.queue()) != VK_SUCCESS;
            }
        });
    for (std::thread& thread : threads)
        thread.join();
    CHECK(failures == 0);
    CHECK(total.read<uint32_t>()[0] == threadCount * rounds);
}
