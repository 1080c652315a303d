// What the library exports to the Vulkan loader.
#include <algorithm>
#include <cstring>

#include "icd/core/dispatch.hpp"
#include "icd/generated/entry_points.hpp"

using namespace extrema::icd;

#if defined(_WIN32)
#define EXTREMA_EXPORT [[gnu::dllexport]]
#else
#define EXTREMA_EXPORT [[gnu::visibility("default")]]
#endif

extern "C" {

EXTREMA_EXPORT VKAPI_ATTR VkResult VKAPI_CALL vk_icdNegotiateLoaderICDInterfaceVersion(uint32_t* version) {
    // From version 3 a driver may own its surfaces, as this one does. Version 6 adds only what a GPU's driver needs.
    if (*version < 3)
        return VK_ERROR_INCOMPATIBLE_DRIVER;
    *version = std::min(*version, 7U);
    return VK_SUCCESS;
}

EXTREMA_EXPORT VKAPI_ATTR PFN_vkVoidFunction VKAPI_CALL vk_icdGetPhysicalDeviceProcAddr(VkInstance instance,
                                                                                        const char* name) {
    const EntryPoint* entry = findEntryPoint(name);
    return entry && entry->level == Level::PhysicalDevice ? vkGetInstanceProcAddr(instance, name) : nullptr;
}

EXTREMA_EXPORT VKAPI_ATTR PFN_vkVoidFunction VKAPI_CALL vk_icdGetInstanceProcAddr(VkInstance instance,
                                                                                  const char* name) {
    // From version 7, this function is all that the loader needs to be given.
    if (name && std::strcmp(name, "vk_icdNegotiateLoaderICDInterfaceVersion") == 0)
        return reinterpret_cast<PFN_vkVoidFunction>(vk_icdNegotiateLoaderICDInterfaceVersion);
    if (name && std::strcmp(name, "vk_icdGetPhysicalDeviceProcAddr") == 0)
        return reinterpret_cast<PFN_vkVoidFunction>(vk_icdGetPhysicalDeviceProcAddr);
    return vkGetInstanceProcAddr(instance, name);
}
}
