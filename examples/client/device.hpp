#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "examples/client/handle.hpp"

namespace client {

struct DeviceOptions {
    /// Enable every extension and every feature of an extension. The core's features are always enabled.
    bool extensions = true;
    /// Enable robustBufferAccess, robustImageAccess and their second versions.
    bool robustness = false;
    /// Device::queue is the first of them.
    uint32_t queues = 1;
    VkDeviceQueueCreateFlags queueFlags = 0;
};

/// An instance, the first physical device that the loader offers, a device and its queue.
class Device {
public:
    explicit Device(const DeviceOptions& options = {});
    Device(const Device&) = delete;
    Device& operator=(const Device&) = delete;
    ~Device();

    operator VkDevice() const { return device_; }
    VkInstance instance() const { return instance_; }
    VkPhysicalDevice physical() const { return physical_; }
    VkQueue queue() const { return queue_; }
    const VkPhysicalDeviceProperties& properties() const { return properties_; }
    bool hasExtension(std::string_view name) const;
    VkFormatFeatureFlags optimalFeatures(VkFormat format) const;

    /// Fills a structure that extends VkPhysicalDeviceProperties2.
    template <class Structure>
    Structure queryProperties(VkStructureType type) const {
        Structure result{type};
        VkPhysicalDeviceProperties2 head{VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_PROPERTIES_2, &result};
        vkGetPhysicalDeviceProperties2(physical_, &head);
        return result;
    }

    /// Fills a structure that extends VkPhysicalDeviceFeatures2.
    template <class Structure>
    Structure queryFeatures(VkStructureType type) const {
        Structure result{type};
        VkPhysicalDeviceFeatures2 head{VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_FEATURES_2, &result};
        vkGetPhysicalDeviceFeatures2(physical_, &head);
        return result;
    }

    /// An entry point that the loader does not export. Throws if the device lacks it.
    PFN_vkVoidFunction function(const char* name) const;

    Owned<VkDeviceMemory> allocate(const VkMemoryRequirements& requirements, VkMemoryPropertyFlags flags,
                                   const void* next = nullptr) const;

private:
    void createInstance(const DeviceOptions& options);
    void createDevice(const DeviceOptions& options);

    VkInstance instance_ = VK_NULL_HANDLE;
    VkPhysicalDevice physical_ = VK_NULL_HANDLE;
    VkDevice device_ = VK_NULL_HANDLE;
    VkQueue queue_ = VK_NULL_HANDLE;
    VkPhysicalDeviceProperties properties_{};
    std::vector<std::string> extensions_;
};

/// Sets a variable of this process's environment.
void setVariable(const char* name, const char* value);

/// Makes the loader offer only the driver of this manifest, with no implicit layers.
void selectDriver(const std::string& manifest);

} // namespace client

/// `CLIENT_FUNCTION(device, vkCmdEndRendering2KHR)(commands, nullptr)`
#define CLIENT_FUNCTION(device, name) reinterpret_cast<PFN_##name>((device).function(#name))
