// What the library exports to the Vulkan loader.
#include <algorithm>

#include "icd/core/dispatch.hpp"
#include "icd/generated/entry_points.hpp"

using namespace extrema::icd;

extern "C" {

[[gnu::visibility("default")]] VKAPI_ATTR VkResult VKAPI_CALL
vk_icdNegotiateLoaderICDInterfaceVersion(uint32_t* version) {
    // From version 3 a driver may own its surfaces, as this one does.
    if (*version < 3)
        return VK_ERROR_INCOMPATIBLE_DRIVER;
    *version = std::min(*version, 5U);
    return VK_SUCCESS;
}

[[gnu::visibility("default")]] VKAPI_ATTR PFN_vkVoidFunction VKAPI_CALL vk_icdGetInstanceProcAddr(VkInstance instance,
                                                                                                  const char* name) {
    return vkGetInstanceProcAddr(instance, name);
}

[[gnu::visibility("default")]] VKAPI_ATTR PFN_vkVoidFunction VKAPI_CALL
vk_icdGetPhysicalDeviceProcAddr(VkInstance instance, const char* name) {
    const EntryPoint* entry = findEntryPoint(name);
    return entry && entry->level == Level::PhysicalDevice ? vkGetInstanceProcAddr(instance, name) : nullptr;
}
}
