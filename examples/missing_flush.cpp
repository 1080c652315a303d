// A bug that coherent memory hides, and that EXTREMA_PROFILE=minimum exposes.
//
// The program takes the first type of memory that the host can see, writes a number there, and has a shader double it.
// It assumes that the memory is coherent. With --fixed it flushes what it wrote, and invalidates what it reads.

#include "examples/latent_bug.hpp"

namespace {

using namespace client;

constexpr uint32_t input = 21;

example::Outcome doubleOnDevice(bool fixed) {
    const Device device;
    const auto buffer = create(device,
                               VkBufferCreateInfo{.sType = VK_STRUCTURE_TYPE_BUFFER_CREATE_INFO,
                                                  .size = sizeof input,
                                                  .usage = VK_BUFFER_USAGE_STORAGE_BUFFER_BIT},
                               vkCreateBuffer, vkDestroyBuffer);
    VkMemoryRequirements requirements{};
    vkGetBufferMemoryRequirements(device, buffer, &requirements);
    const auto memory = device.allocate(requirements, VK_MEMORY_PROPERTY_HOST_VISIBLE_BIT);
    check(vkBindBufferMemory(device, buffer, memory, 0));
    void* mapped = nullptr;
    check(vkMapMemory(device, memory, 0, VK_WHOLE_SIZE, 0, &mapped));
    const VkMappedMemoryRange all{VK_STRUCTURE_TYPE_MAPPED_MEMORY_RANGE, nullptr, memory, 0, VK_WHOLE_SIZE};

    *static_cast<uint32_t*>(mapped) = input;
    if (fixed)
        check(vkFlushMappedMemoryRanges(device, 1, &all));
    example::dispatchOnce(device, "layout(binding = 0) buffer B { uint number; }; void main() { number *= 2; }",
                          buffer);
    if (fixed)
        check(vkInvalidateMappedMemoryRanges(device, 1, &all));
    const uint32_t result = *static_cast<const uint32_t*>(mapped);
    return {result == 2 * input, "twice " + std::to_string(input) + " is " + std::to_string(result)};
}

} // namespace

int main(int count, char** arguments) {
    return example::runWithLatentBug(count, arguments, doubleOnDevice);
}
