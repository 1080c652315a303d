// VK_EXT_debug_utils. The driver keeps the names that its messages use; the loader calls the messengers.
#include "icd/pipeline/pipeline.hpp"
#include "icd/pipeline/shader_object.hpp"

namespace extrema::icd {

using Messenger = ObjectOf<VkDebugUtilsMessengerEXT>;

VkResult vkCreateDebugUtilsMessengerEXT(VkInstance instance, const VkDebugUtilsMessengerCreateInfoEXT*,
                                        const VkAllocationCallbacks* callbacks, VkDebugUtilsMessengerEXT* messenger) {
    return create<Messenger>(instance, callbacks, messenger);
}

void vkDestroyDebugUtilsMessengerEXT(VkInstance instance, VkDebugUtilsMessengerEXT messenger,
                                     const VkAllocationCallbacks* callbacks) {
    destroy<Messenger>(instance, messenger, callbacks);
}

VkResult vkSetDebugUtilsObjectNameEXT(VkDevice, const VkDebugUtilsObjectNameInfoEXT* info) {
    const char* name = info->pObjectName ? info->pObjectName : "";
    if (info->objectHandle == 0)
        return VK_SUCCESS;
    if (info->objectType == VK_OBJECT_TYPE_PIPELINE)
        from<Pipeline>(reinterpret_cast<VkPipeline>(info->objectHandle))->setName(name);
    else if (info->objectType == VK_OBJECT_TYPE_SHADER_EXT)
        from<ShaderObject>(reinterpret_cast<VkShaderEXT>(info->objectHandle))->shader->setName(name);
    return VK_SUCCESS;
}

} // namespace extrema::icd
