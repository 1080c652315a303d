// Queries of surfaces. These tests play the loader themselves, since Debian's cannot pass them all on.
#if defined(__linux__)
#include <dlfcn.h>
#endif

#include <vulkan/vk_icd.h>

#include <span>

#include "tests/wsi/presentation.hpp"

using namespace presentation;

#define DRIVER_FUNCTION(name) reinterpret_cast<PFN_##name>(driver.lookUp(driver.instance, #name))

namespace {

PFN_vkGetInstanceProcAddr openDriver() {
#if defined(__linux__)
    const char* manifest = std::getenv("EXTREMA_TEST_DRIVER");
    const std::string folder = manifest ? std::filesystem::path(manifest).parent_path().string() : test::buildFolder();
    void* library = dlopen((folder + "/libvulkan_extrema.so").c_str(), RTLD_NOW);
    REQUIRE(library);
    return reinterpret_cast<PFN_vkGetInstanceProcAddr>(dlsym(library, "vk_icdGetInstanceProcAddr"));
#else
    return vkGetInstanceProcAddr;
#endif
}

/// An instance with a headless surface.
class Driver {
public:
    explicit Driver(std::vector<const char*> extensions = {}) {
        const Driver& driver = *this;
        extensions.insert(extensions.end(),
                          {"VK_KHR_surface", "VK_KHR_get_surface_capabilities2", "VK_EXT_headless_surface"});
        const VkInstanceCreateInfo info = {.sType = VK_STRUCTURE_TYPE_INSTANCE_CREATE_INFO,
                                           .enabledExtensionCount = static_cast<uint32_t>(extensions.size()),
                                           .ppEnabledExtensionNames = extensions.data()};
        check(DRIVER_FUNCTION(vkCreateInstance)(&info, nullptr, &instance));
        uint32_t count = 1;
        check(DRIVER_FUNCTION(vkEnumeratePhysicalDevices)(instance, &count, &physical));
        const VkHeadlessSurfaceCreateInfoEXT surface = {VK_STRUCTURE_TYPE_HEADLESS_SURFACE_CREATE_INFO_EXT};
        check(DRIVER_FUNCTION(vkCreateHeadlessSurfaceEXT)(instance, &surface, nullptr, &headless));
    }
    Driver(const Driver&) = delete;
    ~Driver() {
        const Driver& driver = *this;
        DRIVER_FUNCTION(vkDestroySurfaceKHR)(instance, headless, nullptr);
        DRIVER_FUNCTION(vkDestroyInstance)(instance, nullptr);
    }

    const PFN_vkGetInstanceProcAddr lookUp = openDriver();
    VkInstance instance = VK_NULL_HANDLE;
    VkPhysicalDevice physical = VK_NULL_HANDLE;
    VkSurfaceKHR headless = VK_NULL_HANDLE;
};

std::vector<VkFormat> formatsOf(const Driver& driver, VkSurfaceKHR surface,
                                VkColorSpaceKHR space = VK_COLOR_SPACE_SRGB_NONLINEAR_KHR) {
    VkSurfaceFormatKHR all[32];
    uint32_t count = std::size(all);
    REQUIRE(DRIVER_FUNCTION(vkGetPhysicalDeviceSurfaceFormatsKHR)(driver.physical, surface, &count, all) == VK_SUCCESS);
    std::vector<VkFormat> formats;
    for (const VkSurfaceFormatKHR& format : std::span(all, count))
        if (format.colorSpace == space)
            formats.push_back(format.format);
    return formats;
}

} // namespace

TEST_CASE("a surface that the loader made for another driver is unsupported") {
    const Driver driver;
    VkIcdSurfaceDisplay display = {
        {GENERATE(VK_ICD_WSI_PLATFORM_DISPLAY, VK_ICD_WSI_PLATFORM_DIRECTFB, VK_ICD_WSI_PLATFORM_MIR)}};
    const auto surface = reinterpret_cast<VkSurfaceKHR>(&display);
    VkBool32 supported = VK_TRUE;
    CHECK(DRIVER_FUNCTION(vkGetPhysicalDeviceSurfaceSupportKHR)(driver.physical, 0, surface, &supported) == VK_SUCCESS);
    CHECK(supported == VK_FALSE);

    const VkPhysicalDeviceSurfaceInfo2KHR info = {VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_SURFACE_INFO_2_KHR, nullptr,
                                                  surface};
    const auto lengthOf = [&](auto enumerate, auto subject) {
        uint32_t length = 1;
        CHECK(enumerate(driver.physical, subject, &length, nullptr) == VK_SUCCESS);
        return length;
    };
    CHECK(lengthOf(DRIVER_FUNCTION(vkGetPhysicalDeviceSurfaceFormatsKHR), surface) == 0);
    CHECK(lengthOf(DRIVER_FUNCTION(vkGetPhysicalDeviceSurfaceFormats2KHR), &info) == 0);
    CHECK(lengthOf(DRIVER_FUNCTION(vkGetPhysicalDeviceSurfacePresentModesKHR), surface) == 0);
    CHECK(lengthOf(DRIVER_FUNCTION(vkGetPhysicalDevicePresentRectanglesKHR), surface) == 0);
    VkSurfaceCapabilities2KHR capabilities = {
        VK_STRUCTURE_TYPE_SURFACE_CAPABILITIES_2_KHR, nullptr, {.supportedUsageFlags = 1}};
    CHECK(DRIVER_FUNCTION(vkGetPhysicalDeviceSurfaceCapabilities2KHR)(driver.physical, &info, &capabilities) ==
          VK_SUCCESS);
    CHECK(capabilities.surfaceCapabilities.supportedUsageFlags == 0);

    const char* const swapchainName = "VK_KHR_swapchain";
    const float priority = 1;
    const VkDeviceQueueCreateInfo queue = {
        .sType = VK_STRUCTURE_TYPE_DEVICE_QUEUE_CREATE_INFO, .queueCount = 1, .pQueuePriorities = &priority};
    const VkDeviceCreateInfo deviceInfo = {.sType = VK_STRUCTURE_TYPE_DEVICE_CREATE_INFO,
                                           .queueCreateInfoCount = 1,
                                           .pQueueCreateInfos = &queue,
                                           .enabledExtensionCount = 1,
                                           .ppEnabledExtensionNames = &swapchainName};
    VkDevice device = VK_NULL_HANDLE;
    check(DRIVER_FUNCTION(vkCreateDevice)(driver.physical, &deviceInfo, nullptr, &device));
    const VkSwapchainCreateInfoKHR swapchainInfo = {.sType = VK_STRUCTURE_TYPE_SWAPCHAIN_CREATE_INFO_KHR,
                                                    .surface = surface,
                                                    .imageFormat = VK_FORMAT_B8G8R8A8_UNORM,
                                                    .imageExtent = size};
    VkSwapchainKHR swapchain = VK_NULL_HANDLE;
    CHECK(DRIVER_FUNCTION(vkCreateSwapchainKHR)(device, &swapchainInfo, nullptr, &swapchain) ==
          VK_ERROR_INITIALIZATION_FAILED);

    DRIVER_FUNCTION(vkDestroyDevice)(device, nullptr);
    DRIVER_FUNCTION(vkDestroySurfaceKHR)(driver.instance, surface, nullptr);
}

TEST_CASE("without a surface, the formats are those of a surface, and the only mode is FIFO",
          "[VK_GOOGLE_surfaceless_query]") {
    const Driver driver({"VK_GOOGLE_surfaceless_query"});
    CHECK(std::ranges::equal(formatsOf(driver, VK_NULL_HANDLE), surfacelessFormats));
    CHECK(formatsOf(driver, VK_NULL_HANDLE) == formatsOf(driver, driver.headless));

    VkPresentModeKHR modes[4];
    uint32_t count = std::size(modes);
    check(DRIVER_FUNCTION(vkGetPhysicalDeviceSurfacePresentModesKHR)(driver.physical, VK_NULL_HANDLE, &count, modes));
    CHECK(std::vector(modes, modes + count) == std::vector{VK_PRESENT_MODE_FIFO_KHR});

    const VkPhysicalDeviceSurfaceInfo2KHR info = {VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_SURFACE_INFO_2_KHR};
    VkSurfaceCapabilities2KHR capabilities = {VK_STRUCTURE_TYPE_SURFACE_CAPABILITIES_2_KHR};
    check(DRIVER_FUNCTION(vkGetPhysicalDeviceSurfaceCapabilities2KHR)(driver.physical, &info, &capabilities));
    CHECK(capabilities.surfaceCapabilities.minImageCount == UINT32_MAX);
    CHECK(capabilities.surfaceCapabilities.maxImageCount == UINT32_MAX);
    CHECK(capabilities.surfaceCapabilities.currentExtent.width == UINT32_MAX);
    CHECK(capabilities.surfaceCapabilities.currentTransform == VK_SURFACE_TRANSFORM_INHERIT_BIT_KHR);
}

TEST_CASE("queries without a surface are offered only under a loader that passes them on") {
    VkExtensionProperties extensions[64];
    uint32_t count = std::size(extensions);
    check(vkEnumerateInstanceExtensionProperties(nullptr, &count, extensions));
    const bool isOffered = std::any_of(extensions, extensions + count, [](const VkExtensionProperties& extension) {
        return std::string_view(extension.extensionName) == "VK_GOOGLE_surfaceless_query";
    });
    uint32_t loaderVersion = 0;
    check(vkEnumerateInstanceVersion(&loaderVersion));
    CHECK(isOffered == (VK_API_VERSION_MINOR(loaderVersion) >= 4));
}

TEST_CASE("each format is offered in the pass-through colour space too, if that extension is enabled",
          "[VK_EXT_swapchain_colorspace]") {
    const Driver plain;
    CHECK(formatsOf(plain, plain.headless).size() == 5);
    CHECK(formatsOf(plain, plain.headless, VK_COLOR_SPACE_PASS_THROUGH_EXT).empty());
    const Driver driver({"VK_EXT_swapchain_colorspace"});
    CHECK(formatsOf(driver, driver.headless) == formatsOf(plain, plain.headless));
    CHECK(formatsOf(driver, driver.headless, VK_COLOR_SPACE_PASS_THROUGH_EXT) == formatsOf(plain, plain.headless));
    CHECK(Swapchain(Surface(), {.colorSpace = VK_COLOR_SPACE_PASS_THROUGH_EXT}).show(pattern()) == VK_SUCCESS);
}
