#include "examples/client/device.hpp"

#include <cstdlib>
#include <filesystem>

#include "examples/client/features.hpp"

namespace client {
namespace {

std::string describe(VkResult result) {
    switch (result) {
    case VK_ERROR_OUT_OF_HOST_MEMORY: return "VK_ERROR_OUT_OF_HOST_MEMORY";
    case VK_ERROR_OUT_OF_DEVICE_MEMORY: return "VK_ERROR_OUT_OF_DEVICE_MEMORY";
    case VK_ERROR_INITIALIZATION_FAILED: return "VK_ERROR_INITIALIZATION_FAILED";
    case VK_ERROR_DEVICE_LOST: return "VK_ERROR_DEVICE_LOST";
    case VK_ERROR_EXTENSION_NOT_PRESENT: return "VK_ERROR_EXTENSION_NOT_PRESENT";
    case VK_ERROR_FEATURE_NOT_PRESENT: return "VK_ERROR_FEATURE_NOT_PRESENT";
    case VK_ERROR_INCOMPATIBLE_DRIVER: return "VK_ERROR_INCOMPATIBLE_DRIVER (the loader found no driver)";
    case VK_ERROR_FORMAT_NOT_SUPPORTED: return "VK_ERROR_FORMAT_NOT_SUPPORTED";
    case VK_ERROR_UNKNOWN: return "VK_ERROR_UNKNOWN";
    default: return "VkResult " + std::to_string(result);
    }
}

template <class Enumerate>
std::vector<std::string> listExtensions(Enumerate enumerate) {
    uint32_t count = 0;
    check(enumerate(&count, nullptr));
    std::vector<VkExtensionProperties> extensions(count);
    check(enumerate(&count, extensions.data()));
    std::vector<std::string> names;
    for (const VkExtensionProperties& extension : extensions)
        if (std::string_view(extension.extensionName) != "VK_EXT_buffer_device_address") // conflicts with the core
            names.emplace_back(extension.extensionName);
    return names;
}

std::vector<const char*> pointersTo(const std::vector<std::string>& names) {
    std::vector<const char*> pointers;
    pointers.reserve(names.size());
    for (const std::string& name : names)
        pointers.push_back(name.c_str());
    return pointers;
}

} // namespace

VulkanError::VulkanError(VkResult failure, const char* caller)
    : std::runtime_error(describe(failure) + " in " + caller), result(failure) {}

Device::Device(const DeviceOptions& options) {
    createInstance(options);
    try {
        createDevice(options);
    } catch (...) {
        vkDestroyInstance(instance_, nullptr);
        throw;
    }
}

Device::~Device() {
    vkDeviceWaitIdle(device_);
    vkDestroyDevice(device_, nullptr);
    vkDestroyInstance(instance_, nullptr);
}

void Device::createInstance(const DeviceOptions& options) {
    std::vector<std::string> names;
    if (options.extensions)
        names = listExtensions([](uint32_t* count, VkExtensionProperties* list) {
            return vkEnumerateInstanceExtensionProperties(nullptr, count, list);
        });
    const std::vector<const char*> enabled = pointersTo(names);
    const VkApplicationInfo application{.sType = VK_STRUCTURE_TYPE_APPLICATION_INFO,
                                        .apiVersion = VK_MAKE_API_VERSION(0, 1, options.extensions ? 4 : 3, 0)};
    const VkInstanceCreateInfo info{.sType = VK_STRUCTURE_TYPE_INSTANCE_CREATE_INFO,
                                    .pApplicationInfo = &application,
                                    .enabledExtensionCount = static_cast<uint32_t>(enabled.size()),
                                    .ppEnabledExtensionNames = enabled.data()};
    check(vkCreateInstance(&info, nullptr, &instance_));
}

void Device::createDevice(const DeviceOptions& options) {
    uint32_t count = 1;
    check(vkEnumeratePhysicalDevices(instance_, &count, &physical_));
    if (count == 0)
        check(VK_ERROR_INCOMPATIBLE_DRIVER);
    vkGetPhysicalDeviceProperties(physical_, &properties_);
    if (options.extensions)
        extensions_ = listExtensions([&](uint32_t* size, VkExtensionProperties* list) {
            return vkEnumerateDeviceExtensionProperties(physical_, nullptr, size, list);
        });
    const std::vector<const char*> enabled = pointersTo(extensions_);
    const FeatureChain features(*this, options);
    const std::vector<float> priorities(options.queues, 1);
    const VkDeviceQueueCreateInfo queue{.sType = VK_STRUCTURE_TYPE_DEVICE_QUEUE_CREATE_INFO,
                                        .flags = options.queueFlags,
                                        .queueCount = options.queues,
                                        .pQueuePriorities = priorities.data()};
    const VkDeviceCreateInfo info{.sType = VK_STRUCTURE_TYPE_DEVICE_CREATE_INFO,
                                  .pNext = features.head(),
                                  .queueCreateInfoCount = 1,
                                  .pQueueCreateInfos = &queue,
                                  .enabledExtensionCount = static_cast<uint32_t>(enabled.size()),
                                  .ppEnabledExtensionNames = enabled.data()};
    check(vkCreateDevice(physical_, &info, nullptr, &device_));
    const VkDeviceQueueInfo2 first{VK_STRUCTURE_TYPE_DEVICE_QUEUE_INFO_2, nullptr, options.queueFlags, 0, 0};
    if (options.queueFlags != 0)
        vkGetDeviceQueue2(device_, &first, &queue_);
    else
        vkGetDeviceQueue(device_, 0, 0, &queue_);
}

bool Device::hasExtension(std::string_view name) const {
    for (const std::string& extension : extensions_)
        if (extension == name)
            return true;
    return false;
}

VkFormatFeatureFlags Device::optimalFeatures(VkFormat format) const {
    VkFormatProperties properties{};
    vkGetPhysicalDeviceFormatProperties(physical_, format, &properties);
    return properties.optimalTilingFeatures;
}

PFN_vkVoidFunction Device::function(const char* name) const {
    PFN_vkVoidFunction result = vkGetDeviceProcAddr(device_, name);
    if (result == nullptr)
        result = vkGetInstanceProcAddr(instance_, name);
    if (result == nullptr)
        throw std::runtime_error(std::string("the device has no ") + name);
    return result;
}

Owned<VkDeviceMemory> Device::allocate(const VkMemoryRequirements& requirements, VkMemoryPropertyFlags flags,
                                       const void* next) const {
    VkPhysicalDeviceMemoryProperties memory{};
    vkGetPhysicalDeviceMemoryProperties(physical_, &memory);
    for (uint32_t type = 0; type < memory.memoryTypeCount; ++type) {
        if ((requirements.memoryTypeBits >> type & 1) == 0 || (memory.memoryTypes[type].propertyFlags & flags) != flags)
            continue;
        const VkMemoryAllocateInfo info{VK_STRUCTURE_TYPE_MEMORY_ALLOCATE_INFO, next, requirements.size, type};
        return create(device_, info, vkAllocateMemory, vkFreeMemory);
    }
    throw std::runtime_error("the device has no suitable type of memory");
}

void setVariable(const char* name, const char* value) {
#if defined(_WIN32)
    // The narrow call would take the text to be in the ANSI code page, and not in UTF-8.
    _wputenv_s(std::filesystem::path(name).c_str(),
               std::filesystem::path(reinterpret_cast<const char8_t*>(value)).c_str());
#else
    setenv(name, value, 1);
#endif
}

void selectDriver(const std::string& manifest) {
    setVariable("VK_DRIVER_FILES", manifest.c_str());
    setVariable("VK_ICD_FILENAMES", manifest.c_str());
    setVariable("VK_LOADER_LAYERS_DISABLE", "~implicit~");
    setVariable("NODEVICE_SELECT", "1");
}

} // namespace client
