#include "icd/wsi/surface.hpp"

#include <cstring>

#include "icd/core/chain.hpp"
#include "icd/generated/entry_points.hpp"
#include "icd/instance/instance.hpp"

namespace extrema::icd {
namespace {

constexpr VkExtent2D largestExtent = {largestSurface, largestSurface};

/// No mode needs anything of a swapchain, which may therefore switch between them freely.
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

    std::unique_ptr<Presenter> makePresenter(const VkSwapchainCreateInfoKHR&) const override { return nullptr; }
};

/// For a window system that a driver lacks, the loader passes it a VkIcdSurfaceBase of its own. That begins with a
/// small 32-bit number for the platform, where an Object begins with the loader's magic number.
bool isForeign(VkSurfaceKHR surface) {
    uint32_t start = 0;
    std::memcpy(&start, surface, sizeof start);
    return start != static_cast<uint32_t>(Object().loaderData);
}

bool isEnabled(VkPhysicalDevice physicalDevice, Extension extension) {
    return from<PhysicalDevice>(physicalDevice)->instance.extensions[static_cast<size_t>(extension)];
}

bool isSurfaceless(VkPhysicalDevice physicalDevice, VkSurfaceKHR surface) {
    return !surface && isEnabled(physicalDevice, Extension::GOOGLE_surfaceless_query);
}

std::vector<VkSurfaceFormatKHR> surfaceFormats(VkPhysicalDevice physicalDevice, VkSurfaceKHR surface) {
    std::vector<VkFormat> formats(presentableFormats().begin(), presentableFormats().end());
    if (!isSurfaceless(physicalDevice, surface)) {
        // With that extension the list "will be identical for every valid surface".
        std::vector<VkFormat> own = formatsOf(surface);
        if (own.empty() || !isEnabled(physicalDevice, Extension::GOOGLE_surfaceless_query))
            formats = std::move(own);
    }
    std::vector<VkColorSpaceKHR> spaces = {VK_COLOR_SPACE_SRGB_NONLINEAR_KHR};
    // The driver manages no colours, so this is the one other space that it can promise.
    if (isEnabled(physicalDevice, Extension::EXT_swapchain_colorspace))
        spaces.push_back(VK_COLOR_SPACE_PASS_THROUGH_EXT);
    std::vector<VkSurfaceFormatKHR> pairs;
    for (const VkColorSpaceKHR space : spaces)
        for (const VkFormat format : formats)
            pairs.push_back({format, space});
    return pairs;
}

VkSurfaceCapabilitiesKHR capabilitiesOf(const NativeWindow& window) {
    const std::optional<VkExtent2D> extent = window.extent();
    return {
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
}

/// The values that VkSurfaceCapabilities2KHR lays down for VK_GOOGLE_surfaceless_query.
VkSurfaceCapabilitiesKHR surfacelessCapabilities() {
    VkSurfaceCapabilitiesKHR capabilities = capabilitiesOf(HeadlessWindow());
    capabilities.minImageCount = UINT32_MAX;
    capabilities.maxImageCount = UINT32_MAX;
    capabilities.currentTransform = VK_SURFACE_TRANSFORM_INHERIT_BIT_KHR;
    return capabilities;
}

/// The mode that was asked about comes first, so that a short list holds it.
void listCompatibleModes(VkPresentModeKHR mode, VkSurfacePresentModeCompatibilityEXT& compatibility) {
    std::vector<VkPresentModeKHR> modes = {mode};
    std::remove_copy(std::begin(presentModes), std::end(presentModes), std::back_inserter(modes), mode);
    enumerate(modes, &compatibility.presentModeCount, compatibility.pPresentModes);
}

} // namespace

const NativeWindow* windowOf(VkSurfaceKHR surface) {
    if (!surface)
        throw Failure{VK_ERROR_SURFACE_LOST_KHR};
    return isForeign(surface) ? nullptr : from<Surface>(surface)->window.get();
}

std::vector<VkFormat> formatsOf(VkSurfaceKHR surface) {
    const NativeWindow* window = windowOf(surface);
    return window ? window->formats() : std::vector<VkFormat>();
}

std::span<const VkFormat> presentableFormats() {
    static constexpr VkFormat formats[] = {
        VK_FORMAT_B8G8R8A8_SRGB,      VK_FORMAT_B8G8R8A8_UNORM,           VK_FORMAT_R8G8B8A8_SRGB,
        VK_FORMAT_R8G8B8A8_UNORM,     VK_FORMAT_A2B10G10R10_UNORM_PACK32, VK_FORMAT_A2R10G10B10_UNORM_PACK32,
        VK_FORMAT_R5G6B5_UNORM_PACK16};
    return formats;
}

VkResult vkCreateHeadlessSurfaceEXT(VkInstance instance, const VkHeadlessSurfaceCreateInfoEXT*,
                                    const VkAllocationCallbacks* callbacks, VkSurfaceKHR* surface) {
    return create<Surface>(instance, callbacks, surface, std::make_unique<HeadlessWindow>());
}

void vkDestroySurfaceKHR(VkInstance instance, VkSurfaceKHR surface, const VkAllocationCallbacks* callbacks) {
    if (surface && !isForeign(surface))
        destroy<Surface>(instance, surface, callbacks);
}

VkResult vkGetPhysicalDeviceSurfaceSupportKHR(VkPhysicalDevice, uint32_t, VkSurfaceKHR surface, VkBool32* supported) {
    *supported = !formatsOf(surface).empty();
    return VK_SUCCESS;
}

VkResult vkGetPhysicalDeviceSurfaceCapabilitiesKHR(VkPhysicalDevice physicalDevice, VkSurfaceKHR surface,
                                                   VkSurfaceCapabilitiesKHR* capabilities) {
    if (isSurfaceless(physicalDevice, surface))
        *capabilities = surfacelessCapabilities();
    else if (const NativeWindow* window = windowOf(surface))
        *capabilities = capabilitiesOf(*window);
    else
        *capabilities = {};
    return VK_SUCCESS;
}

VkResult vkGetPhysicalDeviceSurfaceCapabilities2KHR(VkPhysicalDevice physicalDevice,
                                                    const VkPhysicalDeviceSurfaceInfo2KHR* info,
                                                    VkSurfaceCapabilities2KHR* capabilities) {
    VkSurfaceCapabilitiesKHR& core = capabilities->surfaceCapabilities;
    icd::vkGetPhysicalDeviceSurfaceCapabilitiesKHR(physicalDevice, info->surface, &core);
    if (auto* protection = findOutput<VkSurfaceProtectedCapabilitiesKHR>(capabilities->pNext))
        protection->supportsProtected = VK_FALSE;
    if (auto* flags = findOutput<VkSwapchainFlagsSurfaceCapabilitiesEXT>(capabilities->pNext))
        flags->swapchainSupportedFlags = VK_SWAPCHAIN_CREATE_MUTABLE_FORMAT_BIT_KHR |
                                         VK_SWAPCHAIN_CREATE_DEFERRED_MEMORY_ALLOCATION_BIT_EXT |
                                         VK_SWAPCHAIN_CREATE_MULTISAMPLED_RENDER_TO_SINGLE_SAMPLED_BIT_EXT;
    if (auto* scaling = findOutput<VkSurfacePresentScalingCapabilitiesEXT>(capabilities->pNext))
        *scaling = {scaling->sType, scaling->pNext, 0, 0, 0, core.minImageExtent, core.maxImageExtent};
    if (auto* compatibility = findOutput<VkSurfacePresentModeCompatibilityEXT>(capabilities->pNext)) {
        const auto* mode = findInChain<VkSurfacePresentModeEXT>(info->pNext);
        listCompatibleModes(mode ? mode->presentMode : VK_PRESENT_MODE_FIFO_KHR, *compatibility);
    }
    return VK_SUCCESS;
}

VkResult vkGetPhysicalDeviceSurfaceFormatsKHR(VkPhysicalDevice physicalDevice, VkSurfaceKHR surface, uint32_t* count,
                                              VkSurfaceFormatKHR* formats) {
    return enumerate(surfaceFormats(physicalDevice, surface), count, formats);
}

VkResult vkGetPhysicalDeviceSurfaceFormats2KHR(VkPhysicalDevice physicalDevice,
                                               const VkPhysicalDeviceSurfaceInfo2KHR* info, uint32_t* count,
                                               VkSurfaceFormat2KHR* formats) {
    return enumerate(surfaceFormats(physicalDevice, info->surface), count, formats,
                     [](VkSurfaceFormat2KHR& output, VkSurfaceFormatKHR format) { output.surfaceFormat = format; });
}

VkResult vkGetPhysicalDeviceSurfacePresentModesKHR(VkPhysicalDevice, VkSurfaceKHR surface, uint32_t* count,
                                                   VkPresentModeKHR* modes) {
    // Without a surface, the modes "will only indicate support for VK_PRESENT_MODE_FIFO_KHR".
    static_assert(presentModes[0] == VK_PRESENT_MODE_FIFO_KHR);
    const size_t offered = !surface ? 1 : isForeign(surface) ? 0 : std::size(presentModes);
    return enumerate(std::span(presentModes, offered), count, modes);
}

VkResult vkGetPhysicalDevicePresentRectanglesKHR(VkPhysicalDevice, VkSurfaceKHR surface, uint32_t* count,
                                                 VkRect2D* rectangles) {
    std::vector<VkRect2D> whole;
    if (const NativeWindow* window = windowOf(surface))
        whole.push_back({{}, window->extent().value_or(largestExtent)});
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
