#include "icd/wsi/wayland/window.hpp"

#include "icd/wsi/platform.hpp"
#include "icd/wsi/surface.hpp"

namespace extrema::icd {

// Every compositor takes BGRA, with alpha and without.
std::vector<VkFormat> WaylandWindow::formats() const {
    return {VK_FORMAT_B8G8R8A8_SRGB, VK_FORMAT_B8G8R8A8_UNORM, VK_FORMAT_R8G8B8A8_SRGB, VK_FORMAT_R8G8B8A8_UNORM};
}

VkCompositeAlphaFlagsKHR WaylandWindow::compositeAlpha() const {
    return VK_COMPOSITE_ALPHA_OPAQUE_BIT_KHR | VK_COMPOSITE_ALPHA_PRE_MULTIPLIED_BIT_KHR;
}

VkResult vkCreateWaylandSurfaceKHR(VkInstance instance, const VkWaylandSurfaceCreateInfoKHR* info,
                                   const VkAllocationCallbacks* callbacks, VkSurfaceKHR* surface) {
    return create<Surface>(instance, callbacks, surface, std::make_unique<WaylandWindow>(info->display, info->surface));
}

VkBool32 vkGetPhysicalDeviceWaylandPresentationSupportKHR(VkPhysicalDevice, uint32_t, wl_display*) {
    return VK_TRUE;
}

} // namespace extrema::icd
