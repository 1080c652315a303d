#include "icd/wsi/surface.hpp"

#include "icd/core/chain.hpp"
#include "icd/generated/entry_points.hpp"

namespace extrema::icd {
namespace {

constexpr VkExtent2D largestExtent = {1U << (formats::maxLevels - 1), 1U << (formats::maxLevels - 1)};

/// No window system here has a vertical blank to wait for, so the modes behave alike and a swapchain may switch freely.
constexpr VkPresentModeKHR presentModes[] = {VK_PRESENT_MODE_FIFO_KHR, VK_PRESENT_MODE_FIFO_RELAXED_KHR,
                                             VK_PRESENT_MODE_IMMEDIATE_KHR, VK_PRESENT_MODE_MAILBOX_KHR};

class HeadlessWindow : public NativeWindow {
public:
    std::optional<VkExtent2D> extent() const override { return {}; }

    std::vector<VkFormat> formats() const override {
        return {VK_FORMAT_B8G8R8A8_SRGB, VK_FORMAT_B8G8R8A8_UNORM, VK_FORMAT_R8G8B8A8_SRGB, VK_FORMAT_R8G8B8A8_UNORM,
                VK_FORMAT_A2B10G10R10_UNORM_PACK32};
    }

    VkCompositeAlphaFlagsKHR compositeAlpha() const override {
        return VK_COMPOSITE_ALPHA_OPAQUE_BIT_KHR | VK_COMPOSITE_ALPHA_PRE_MULTIPLIED_BIT_KHR;
    }

    std::unique_ptr<Presenter> makePresenter() const override { return std::make_unique<Presenter>(); }
};

const NativeWindow& windowOf(VkSurfaceKHR surface) {
    if (!surface)
        throw Failure{VK_ERROR_SURFACE_LOST_KHR};
    return *from<Surface>(surface)->window;
}

/// The mode that was asked about comes first, so that a short list holds it.
void listCompatibleModes(VkPresentModeKHR mode, VkSurfacePresentModeCompatibilityEXT& compatibility) {
    std::vector<VkPresentModeKHR> modes = {mode};
    std::remove_copy(std::begin(presentModes), std::end(presentModes), std::back_inserter(modes), mode);
    enumerate(modes, &compatibility.presentModeCount, compatibility.pPresentModes);
}

} // namespace

VkResult vkCreateHeadlessSurfaceEXT(VkInstance instance, const VkHeadlessSurfaceCreateInfoEXT*,
                                    const VkAllocationCallbacks* callbacks, VkSurfaceKHR* surface) {
    return create<Surface>(instance, callbacks, surface, std::make_unique<HeadlessWindow>());
}

void vkDestroySurfaceKHR(VkInstance instance, VkSurfaceKHR surface, const VkAllocationCallbacks* callbacks) {
    destroy<Surface>(instance, surface, callbacks);
}

VkResult vkGetPhysicalDeviceSurfaceSupportKHR(VkPhysicalDevice, uint32_t, VkSurfaceKHR surface, VkBool32* supported) {
    *supported = !windowOf(surface).formats().empty();
    return VK_SUCCESS;
}

VkResult vkGetPhysicalDeviceSurfaceCapabilitiesKHR(VkPhysicalDevice, VkSurfaceKHR surface,
                                                   VkSurfaceCapabilitiesKHR* capabilities) {
    const NativeWindow& window = windowOf(surface);
    const std::optional<VkExtent2D> extent = window.extent();
    *capabilities = {
        .minImageCount = 2,
        .maxImageCount = 0,
        .currentExtent = extent.value_or(VkExtent2D{UINT32_MAX, UINT32_MAX}),
        .minImageExtent = extent.value_or(VkExtent2D{1, 1}),
        .maxImageExtent = extent.value_or(largestExtent),
        .maxImageArrayLayers = 1,
        .supportedTransforms = VK_SURFACE_TRANSFORM_IDENTITY_BIT_KHR,
        .currentTransform = VK_SURFACE_TRANSFORM_IDENTITY_BIT_KHR,
        .supportedCompositeAlpha = window.compositeAlpha(),
        .supportedUsageFlags = VK_IMAGE_USAGE_TRANSFER_SRC_BIT | VK_IMAGE_USAGE_TRANSFER_DST_BIT |
                               VK_IMAGE_USAGE_SAMPLED_BIT | VK_IMAGE_USAGE_STORAGE_BIT |
                               VK_IMAGE_USAGE_COLOR_ATTACHMENT_BIT | VK_IMAGE_USAGE_INPUT_ATTACHMENT_BIT,
    };
    return VK_SUCCESS;
}

VkResult vkGetPhysicalDeviceSurfaceCapabilities2KHR(VkPhysicalDevice physicalDevice,
                                                    const VkPhysicalDeviceSurfaceInfo2KHR* info,
                                                    VkSurfaceCapabilities2KHR* capabilities) {
    VkSurfaceCapabilitiesKHR& core = capabilities->surfaceCapabilities;
    icd::vkGetPhysicalDeviceSurfaceCapabilitiesKHR(physicalDevice, info->surface, &core);
    if (auto* protection = findOutput<VkSurfaceProtectedCapabilitiesKHR>(capabilities->pNext))
        protection->supportsProtected = VK_FALSE;
    if (auto* scaling = findOutput<VkSurfacePresentScalingCapabilitiesEXT>(capabilities->pNext))
        *scaling = {scaling->sType, scaling->pNext, 0, 0, 0, core.minImageExtent, core.maxImageExtent};
    if (auto* compatibility = findOutput<VkSurfacePresentModeCompatibilityEXT>(capabilities->pNext)) {
        const auto* mode = findInChain<VkSurfacePresentModeEXT>(info->pNext);
        listCompatibleModes(mode ? mode->presentMode : VK_PRESENT_MODE_FIFO_KHR, *compatibility);
    }
    return VK_SUCCESS;
}

VkResult vkGetPhysicalDeviceSurfaceFormatsKHR(VkPhysicalDevice, VkSurfaceKHR surface, uint32_t* count,
                                              VkSurfaceFormatKHR* formats) {
    return enumerate(windowOf(surface).formats(), count, formats, [](VkSurfaceFormatKHR& output, VkFormat format) {
        output = {format, VK_COLOR_SPACE_SRGB_NONLINEAR_KHR};
    });
}

VkResult vkGetPhysicalDeviceSurfaceFormats2KHR(VkPhysicalDevice, const VkPhysicalDeviceSurfaceInfo2KHR* info,
                                               uint32_t* count, VkSurfaceFormat2KHR* formats) {
    return enumerate(windowOf(info->surface).formats(), count, formats,
                     [](VkSurfaceFormat2KHR& output, VkFormat format) {
                         output.surfaceFormat = {format, VK_COLOR_SPACE_SRGB_NONLINEAR_KHR};
                     });
}

VkResult vkGetPhysicalDeviceSurfacePresentModesKHR(VkPhysicalDevice, VkSurfaceKHR, uint32_t* count,
                                                   VkPresentModeKHR* modes) {
    return enumerate(presentModes, count, modes);
}

VkResult vkGetPhysicalDevicePresentRectanglesKHR(VkPhysicalDevice, VkSurfaceKHR surface, uint32_t* count,
                                                 VkRect2D* rectangles) {
    const VkRect2D whole[] = {{{}, windowOf(surface).extent().value_or(largestExtent)}};
    return enumerate(whole, count, rectangles);
}

VkResult vkGetDeviceGroupPresentCapabilitiesKHR(VkDevice, VkDeviceGroupPresentCapabilitiesKHR* capabilities) {
    *capabilities = {capabilities->sType, capabilities->pNext, {1}, VK_DEVICE_GROUP_PRESENT_MODE_LOCAL_BIT_KHR};
    return VK_SUCCESS;
}

VkResult vkGetDeviceGroupSurfacePresentModesKHR(VkDevice, VkSurfaceKHR, VkDeviceGroupPresentModeFlagsKHR* modes) {
    *modes = VK_DEVICE_GROUP_PRESENT_MODE_LOCAL_BIT_KHR;
    return VK_SUCCESS;
}

} // namespace extrema::icd
