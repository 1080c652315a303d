// A bug that coherent memory hides, and that EXTREMA_PROFILE=minimum exposes.
//
// The program takes the first type of memory that the host can see, writes a number there, and has a shader double it.
// It assumes that the memory is coherent. With --fixed it flushes what it wrote, and invalidates what it reads.

#include <cstdio>

#include "examples/client/client.hpp"

namespace {

using namespace client;

constexpr uint32_t input = 21;

uint32_t doubledOnDevice(bool fixed) {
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
    const DescriptorSet set(device, {storageBuffer(buffer)});
    const Pipeline pipeline = makeComputePipeline(
        device, {.shader = "layout(binding = 0) buffer B { uint number; }; void main() { number *= 2; }",
                 .layouts = {set.layout()}});
    run(device, [&](Commands& commands) {
        commands.bind(pipeline, {set});
        commands.dispatch(1);
    });
    if (fixed)
        check(vkInvalidateMappedMemoryRanges(device, 1, &all));
    return *static_cast<const uint32_t*>(mapped);
}

} // namespace

int main(int count, char** arguments) {
    const bool fixed = count == 2 && std::string_view(arguments[1]) == "--fixed";
    try {
        if (count > 1 && !fixed)
            throw std::runtime_error("the only option is --fixed");
        const uint32_t result = doubledOnDevice(fixed);
        std::printf("%s: twice %u is %u\n", result == 2 * input ? "pass" : "FAIL", input, result);
        return result == 2 * input ? 0 : 1;
    } catch (const std::exception& error) {
        std::fprintf(stderr, "%s: %s\n", arguments[0], error.what());
        return 2;
    }
}
