#include "icd/device/device.hpp"

namespace extrema::icd {
namespace {

struct PrivateDataSlot : ObjectOf<VkPrivateDataSlot> {
    /// Unlike the slot's address, this is never used again, so a new slot does not see an old one's values.
    const uint64_t serial = nextSerial++;

    static inline std::atomic<uint64_t> nextSerial = 0;
};

uint64_t* findValue(uint64_t objectHandle, VkPrivateDataSlot slot) {
    for (auto& [serial, value] : reinterpret_cast<Object*>(objectHandle)->privateData)
        if (serial == from<PrivateDataSlot>(slot)->serial)
            return &value;
    return nullptr;
}

} // namespace

VkResult vkCreatePrivateDataSlot(VkDevice device, const VkPrivateDataSlotCreateInfo*,
                                 const VkAllocationCallbacks* callbacks, VkPrivateDataSlot* slot) {
    return create<PrivateDataSlot>(device, callbacks, slot);
}

void vkDestroyPrivateDataSlot(VkDevice device, VkPrivateDataSlot slot, const VkAllocationCallbacks* callbacks) {
    destroy<PrivateDataSlot>(device, slot, callbacks);
}

VkResult vkSetPrivateData(VkDevice device, VkObjectType, uint64_t objectHandle, VkPrivateDataSlot slot, uint64_t data) {
    const std::lock_guard lock(from<Device>(device)->mutex);
    if (uint64_t* value = findValue(objectHandle, slot))
        *value = data;
    else
        reinterpret_cast<Object*>(objectHandle)->privateData.emplace_back(from<PrivateDataSlot>(slot)->serial, data);
    return VK_SUCCESS;
}

void vkGetPrivateData(VkDevice device, VkObjectType, uint64_t objectHandle, VkPrivateDataSlot slot, uint64_t* data) {
    const std::lock_guard lock(from<Device>(device)->mutex);
    const uint64_t* value = findValue(objectHandle, slot);
    *data = value ? *value : 0;
}

} // namespace extrema::icd
