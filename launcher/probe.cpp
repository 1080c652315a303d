#include "launcher/probe.hpp"

#include <vector>

#include "base/log.hpp"
#include "base/os/module.hpp"
#include "base/vulkan.hpp"
#include "launcher/paths.hpp"

namespace extrema::launcher {
namespace {

constexpr const char* loaderName = onWindows ? "vulkan-1.dll" : "libvulkan.so.1";
constexpr const char* loaderSource = onWindows ? "the Vulkan Runtime" : "libvulkan1 or vulkan-loader";
constexpr const char* loaderAdvice = onWindows ? "The loader ignores VK_DRIVER_FILES in an elevated process."
                                               : "VK_LOADER_DEBUG=error,warn makes the loader say why.";

std::string versionText(uint32_t version) {
    return formatText("%u.%u.%u", VK_API_VERSION_MAJOR(version), VK_API_VERSION_MINOR(version),
                      VK_API_VERSION_PATCH(version));
}

struct Loader {
    PFN_vkGetInstanceProcAddr lookUp;
    VkInstance instance = VK_NULL_HANDLE;

    template <class Function>
    Function find(const char* name) const {
        return reinterpret_cast<Function>(lookUp(instance, name));
    }
};

#define FIND(loader, name) (loader).find<PFN_##name>(#name)

VkResult tryDevice(const Loader& loader, VkPhysicalDevice physicalDevice) {
    const float priority = 1;
    const VkDeviceQueueCreateInfo queue{
        .sType = VK_STRUCTURE_TYPE_DEVICE_QUEUE_CREATE_INFO, .queueCount = 1, .pQueuePriorities = &priority};
    const VkDeviceCreateInfo info{
        .sType = VK_STRUCTURE_TYPE_DEVICE_CREATE_INFO, .queueCreateInfoCount = 1, .pQueueCreateInfos = &queue};
    VkDevice device = VK_NULL_HANDLE;
    const VkResult result = FIND(loader, vkCreateDevice)(physicalDevice, &info, nullptr, &device);
    if (result == VK_SUCCESS)
        FIND(loader, vkDestroyDevice)(device, nullptr);
    return result;
}

void probeDevices(const Loader& loader, Probe& probe) {
    uint32_t count = 0;
    FIND(loader, vkEnumeratePhysicalDevices)(loader.instance, &count, nullptr);
    std::vector<VkPhysicalDevice> devices(count);
    FIND(loader, vkEnumeratePhysicalDevices)(loader.instance, &count, devices.data());
    for (VkPhysicalDevice device : devices) {
        VkPhysicalDeviceDriverProperties driver{.sType = VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_DRIVER_PROPERTIES};
        VkPhysicalDeviceProperties2 all{.sType = VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_PROPERTIES_2, .pNext = &driver};
        FIND(loader, vkGetPhysicalDeviceProperties2)(device, &all);
        if (std::string_view(driver.driverName) != "Extrema")
            continue;
        const VkConformanceVersion& conformance = driver.conformanceVersion;
        probe.device =
            formatText("%s, Vulkan %s, conformanceVersion %u.%u.%u.%u", printable(all.properties.deviceName).c_str(),
                       versionText(all.properties.apiVersion).c_str(), conformance.major, conformance.minor,
                       conformance.subminor, conformance.patch);
        probe.hiddenFromWgpu = conformance.major == 0;
        const VkResult result = tryDevice(loader, device);
        probe.works = result == VK_SUCCESS;
        if (!probe.works)
            probe.device += formatText("; but vkCreateDevice fails with %d", result);
        return;
    }
    probe.device = formatText("missing: the loader lists no device of Extrema's. %s", loaderAdvice);
}

} // namespace

Probe probeThroughLoader() {
    std::string failure = "it has no vkGetInstanceProcAddr";
    void* module = os::openModule(loaderName, failure);
    void* entry = module != nullptr ? os::findSymbol(module, "vkGetInstanceProcAddr") : nullptr;
    if (entry == nullptr)
        return {.loader = formatText("missing: install %s (%s)", loaderSource, printable(failure).c_str())};

    Loader loader{reinterpret_cast<PFN_vkGetInstanceProcAddr>(entry)};
    uint32_t version = VK_API_VERSION_1_0;
    if (const auto enumerateVersion = FIND(loader, vkEnumerateInstanceVersion))
        enumerateVersion(&version);
    Probe probe{.loader = formatText("%s, version %s", loaderName, versionText(version).c_str())};

    const VkApplicationInfo application{.sType = VK_STRUCTURE_TYPE_APPLICATION_INFO, .apiVersion = VK_API_VERSION_1_2};
    const VkInstanceCreateInfo info{.sType = VK_STRUCTURE_TYPE_INSTANCE_CREATE_INFO, .pApplicationInfo = &application};
    if (const VkResult result = FIND(loader, vkCreateInstance)(&info, nullptr, &loader.instance);
        result != VK_SUCCESS) {
        probe.device = formatText("missing: vkCreateInstance fails with %d. %s", result, loaderAdvice);
        return probe;
    }
    probeDevices(loader, probe);
    FIND(loader, vkDestroyInstance)(loader.instance, nullptr);
    return probe;
}

} // namespace extrema::launcher
