// VK_EXT_debug_utils: messengers, and the names that the driver's messages use.
#include "icd/command/command_buffer.hpp"
#include "icd/core/messenger.hpp"
#include "icd/device/device.hpp"
#include "icd/instance/instance.hpp"
#include "icd/pipeline/pipeline.hpp"
#include "icd/pipeline/shader_object.hpp"
#include "icd/resource/buffer.hpp"
#include "icd/resource/image.hpp"
#include "icd/resource/memory.hpp"

namespace extrema::icd {

VkResult vkCreateDebugUtilsMessengerEXT(VkInstance instance, const VkDebugUtilsMessengerCreateInfoEXT* info,
                                        const VkAllocationCallbacks* callbacks, VkDebugUtilsMessengerEXT* messenger) {
    return create<Messenger>(instance, callbacks, messenger, from<Instance>(instance)->audience, *info);
}

void vkDestroyDebugUtilsMessengerEXT(VkInstance instance, VkDebugUtilsMessengerEXT messenger,
                                     const VkAllocationCallbacks* callbacks) {
    destroy<Messenger>(instance, messenger, callbacks);
}

/// Khronos's loader answers this itself, so only an application that loads the driver directly comes here.
void vkSubmitDebugUtilsMessageEXT(VkInstance instance, VkDebugUtilsMessageSeverityFlagBitsEXT severity,
                                  VkDebugUtilsMessageTypeFlagsEXT types,
                                  const VkDebugUtilsMessengerCallbackDataEXT* data) {
    Messenger::submit(from<Instance>(instance)->audience, severity, types, *data);
}

VkResult vkSetDebugUtilsObjectNameEXT(VkDevice device, const VkDebugUtilsObjectNameInfoEXT* info) {
    const char* name = info->pObjectName ? info->pObjectName : "";
    if (info->objectHandle == 0)
        return VK_SUCCESS;
    if (info->objectType == VK_OBJECT_TYPE_PIPELINE)
        from<Pipeline>(reinterpret_cast<VkPipeline>(info->objectHandle))->setName(name);
    else if (info->objectType == VK_OBJECT_TYPE_SHADER_EXT)
        from<ShaderObject>(reinterpret_cast<VkShaderEXT>(info->objectHandle))->shader->setName(name);
    else if (info->objectType == VK_OBJECT_TYPE_BUFFER)
        from<Buffer>(reinterpret_cast<VkBuffer>(info->objectHandle))->tracked.setName(name);
    else if (info->objectType == VK_OBJECT_TYPE_IMAGE)
        from<Image>(reinterpret_cast<VkImage>(info->objectHandle))->tracked.setName(name);
    else if (info->objectType == VK_OBJECT_TYPE_DEVICE_MEMORY)
        from<Memory>(reinterpret_cast<VkDeviceMemory>(info->objectHandle))->tracked.setName(name);
    else if (info->objectType == VK_OBJECT_TYPE_COMMAND_BUFFER && settings().checks.any())
        from<Device>(device)->signal([&] {
            from<CommandBuffer>(reinterpret_cast<VkCommandBuffer>(info->objectHandle))->name = printable(name);
        });
    return VK_SUCCESS;
}

} // namespace extrema::icd
