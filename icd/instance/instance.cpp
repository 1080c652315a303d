#include "icd/instance/instance.hpp"

#include <array>
#include <list>

#include "device/defaults.hpp"
#include "icd/core/chain.hpp"
#include "icd/core/guard.hpp"
#include "icd/core/messenger.hpp"
#include "icd/instance/capabilities.hpp"
#include "icd/stand_in/interposition.hpp"
#include "icd/wsi/old_loader.hpp"

namespace extrema::icd {

namespace {

/// Any complaint about the settings comes now.
void readDescription() {
    try {
        device::description();
    } catch (const Error& error) {
        logError("%s", error.what());
        throw Failure{VK_ERROR_INITIALIZATION_FAILED};
    }
}

} // namespace

Instance::Instance(const VkInstanceCreateInfo& info, const Allocator& allocator)
    : allocator(allocator),
      apiVersion(std::max(info.pApplicationInfo ? info.pApplicationInfo->apiVersion : 0, VK_API_VERSION_1_0)),
      extensions(enableExtensions(offeredExtensions(true), {info.ppEnabledExtensionNames, info.enabledExtensionCount})),
      physicalDevice(*this) {
    audience = physicalDevice.audience = this;
}

Allocator allocatorOf(VkInstance instance, const VkAllocationCallbacks* callbacks) {
    return from<Instance>(instance)->allocator.overriddenBy(callbacks);
}

VkResult vkCreateInstance(const VkInstanceCreateInfo* info, const VkAllocationCallbacks* callbacks,
                          VkInstance* instance) {
    // The messengers in the chain hear of this command alone. They would hear of vkDestroyInstance too, but that has
    // nothing to say.
    using MessengerInfo = VkDebugUtilsMessengerCreateInfoEXT;
    std::list<Messenger> messengers;
    const AudienceScope scope(&messengers);
    for (const auto* link = findInChain<MessengerInfo>(info->pNext); link;
         link = findInChain<MessengerInfo>(link->pNext))
        messengers.emplace_back(&messengers, *link);
    try {
        readDescription();
        const Allocator allocator = Allocator().overriddenBy(callbacks);
        *instance = allocator.make<Instance, VK_SYSTEM_ALLOCATION_SCOPE_INSTANCE>(*info, allocator)->handle();
        return VK_SUCCESS;
    } catch (...) {
        return resultOfException();
    }
}

void vkDestroyInstance(VkInstance instance, const VkAllocationCallbacks* callbacks) {
    if (instance)
        destroy<Instance>(instance, instance, callbacks);
}

VkResult vkEnumerateInstanceVersion(uint32_t* version) {
    // Not from the description: the loader asks this before there is a messenger to hear of a wrong setting.
    *version = device::defaultProperties().core.apiVersion;
    return VK_SUCCESS;
}

VkResult vkEnumerateInstanceExtensionProperties(const char* layer, uint32_t* count, VkExtensionProperties* properties) {
    Extensions offered = offeredExtensions(true);
    if (hasOldLoader())
        offered.reset(static_cast<size_t>(Extension::GOOGLE_surfaceless_query));
    return layer ? VK_ERROR_LAYER_NOT_PRESENT : enumerateExtensions(offered, count, properties);
}

VkResult vkEnumerateInstanceLayerProperties(uint32_t* count, VkLayerProperties*) {
    *count = 0;
    return VK_SUCCESS;
}

VkResult vkEnumeratePhysicalDevices(VkInstance instance, uint32_t* count, VkPhysicalDevice* devices) {
    return enumerate(std::array{from<Instance>(instance)->physicalDevice.handle()}, count, devices);
}

VkResult vkEnumeratePhysicalDeviceGroups(VkInstance instance, uint32_t* count,
                                         VkPhysicalDeviceGroupProperties* groups) {
    return enumerate(std::array{from<Instance>(instance)->physicalDevice.handle()}, count, groups,
                     [](VkPhysicalDeviceGroupProperties& group, VkPhysicalDevice device) {
                         group = {group.sType, group.pNext, 1, {device}, VK_FALSE};
                     });
}

PFN_vkVoidFunction vkGetInstanceProcAddr(VkInstance instance, const char* name) {
    const EntryPoint* entry = findEntryPoint(name);
    if (!entry)
        return nullptr;
    if (entry->level == Level::Global || entry == findEntryPoint("vkGetInstanceProcAddr"))
        return entry->function;
    if (!instance)
        return nullptr;
    // No device is known yet, so any of its extensions may come to be enabled.
    const Extensions extensions = from<Instance>(instance)->extensions | offeredExtensions(false);
    // The instance keeps its own version when the device has an older one.
    const uint32_t version = entry->level == Level::Device ? supportedApiVersion() : UINT32_MAX;
    return entry->isEnabled(version, extensions) ? functionFor(*entry) : nullptr;
}

} // namespace extrema::icd
