#pragma once

#include "tests/support/support.hpp"

namespace test {

constexpr const char* incrementShader = "layout(binding = 0) buffer B { uint value; }; void main() { value++; }";
constexpr const char* pushedColorShader = "layout(push_constant) uniform P { uint color; };"
                                          "layout(location = 0) out vec4 c; void main() { c = unpackUnorm4x8(color); }";

/// A buffer, and a pipeline whose shader sees it at binding 0.
struct Counter {
    explicit Counter(const client::Device& device, const char* shader = incrementShader)
        : buffer(device, std::vector<uint32_t>(4)), set(device, {client::storageBuffer(buffer)}),
          pipeline(client::makeComputePipeline(device, {.shader = shader, .layouts = {set.layout()}})) {}

    void record(client::Commands& commands) const {
        commands.bind(pipeline, {set});
        commands.dispatch(1);
        commands.barrier();
    }
    uint32_t value() const { return *buffer.data<uint32_t>(); }

    client::Buffer buffer;
    client::DescriptorSet set;
    client::Pipeline pipeline;
};

inline client::Owned<VkSemaphore> makeTimeline(VkDevice device) {
    const VkSemaphoreTypeCreateInfo type{VK_STRUCTURE_TYPE_SEMAPHORE_TYPE_CREATE_INFO, nullptr,
                                         VK_SEMAPHORE_TYPE_TIMELINE};
    return client::create(device, VkSemaphoreCreateInfo{VK_STRUCTURE_TYPE_SEMAPHORE_CREATE_INFO, &type},
                          vkCreateSemaphore, vkDestroySemaphore);
}

inline VkResult waitFor(VkDevice device, VkSemaphore semaphore, uint64_t value, uint64_t timeout = UINT64_MAX) {
    const VkSemaphoreWaitInfo info{VK_STRUCTURE_TYPE_SEMAPHORE_WAIT_INFO, nullptr, 0, 1, &semaphore, &value};
    return vkWaitSemaphores(device, &info, timeout);
}

/// Ends the recording and submits it without waiting. It starts at `waitValue` of the timeline and signals the next.
inline VkResult submitBetween(VkQueue queue, VkCommandBuffer commands, VkSemaphore timeline, uint64_t waitValue) {
    client::check(vkEndCommandBuffer(commands));
    const VkSemaphoreSubmitInfo wait{VK_STRUCTURE_TYPE_SEMAPHORE_SUBMIT_INFO, nullptr, timeline, waitValue,
                                     VK_PIPELINE_STAGE_2_ALL_COMMANDS_BIT};
    VkSemaphoreSubmitInfo signal = wait;
    signal.value++;
    const VkCommandBufferSubmitInfo buffer{VK_STRUCTURE_TYPE_COMMAND_BUFFER_SUBMIT_INFO, nullptr, commands};
    const VkSubmitInfo2 info{VK_STRUCTURE_TYPE_SUBMIT_INFO_2, nullptr, 0, 1, &wait, 1, &buffer, 1, &signal};
    return vkQueueSubmit2(queue, 1, &info, VK_NULL_HANDLE);
}

/// Collects what a debug messenger hears, a line to a message.
struct Inbox {
    static constexpr auto warning = VK_DEBUG_UTILS_MESSAGE_SEVERITY_WARNING_BIT_EXT;
    static constexpr auto error = VK_DEBUG_UTILS_MESSAGE_SEVERITY_ERROR_BIT_EXT;
    static constexpr VkDebugUtilsMessageSeverityFlagsEXT everything = 0x1111;

    VkDebugUtilsMessengerCreateInfoEXT createInfo(VkDebugUtilsMessageSeverityFlagsEXT severities = everything) {
        return {.sType = VK_STRUCTURE_TYPE_DEBUG_UTILS_MESSENGER_CREATE_INFO_EXT,
                .messageSeverity = severities,
                .messageType = VK_DEBUG_UTILS_MESSAGE_TYPE_GENERAL_BIT_EXT,
                .pfnUserCallback = receive,
                .pUserData = this};
    }

    static VKAPI_ATTR VkBool32 VKAPI_CALL receive(VkDebugUtilsMessageSeverityFlagBitsEXT severity,
                                                  VkDebugUtilsMessageTypeFlagsEXT /*types*/,
                                                  const VkDebugUtilsMessengerCallbackDataEXT* data, void* inbox) {
        const char* prefix = severity == error ? "error: " : severity == warning ? "warning: " : "other: ";
        if (data->pMessageIdName == nullptr || std::string_view(data->pMessageIdName) != "Loader Message")
            static_cast<Inbox*>(inbox)->text.append(prefix).append(data->pMessage).append("\n");
        return VK_FALSE;
    }

    mutable std::string text;
};

/// The result with which `action` fails.
template <class Action>
VkResult resultOf(const Action& action) {
    try {
        action();
    } catch (const client::VulkanError& error) {
        return error.result;
    }
    return VK_SUCCESS;
}

} // namespace test
