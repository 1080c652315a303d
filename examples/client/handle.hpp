// Error checking, and ownership of the objects of a device.
#pragma once

#include <stdexcept>
#include <utility>

#include "base/vulkan.hpp"

namespace client {

struct VulkanError : std::runtime_error {
    VulkanError(VkResult failure, const char* caller);
    VkResult result;
};

/// Throws VulkanError for an error code.
inline void check(VkResult result, const char* caller = __builtin_FUNCTION()) {
    if (result < VK_SUCCESS)
        throw VulkanError(result, caller);
}

template <class Handle>
class Owned {
public:
    using Destroy = void(VKAPI_PTR*)(VkDevice, Handle, const VkAllocationCallbacks*);

    Owned() = default;
    Owned(VkDevice device, Handle handle, Destroy destroy) : device_(device), handle_(handle), destroy_(destroy) {}
    Owned(Owned&& other) noexcept { swap(other); }
    Owned& operator=(Owned&& other) noexcept {
        swap(other);
        return *this;
    }
    ~Owned() {
        if (handle_ != VK_NULL_HANDLE)
            destroy_(device_, handle_, nullptr);
    }

    operator Handle() const { return handle_; }
    const Handle* address() const { return &handle_; }

private:
    void swap(Owned& other) noexcept {
        std::swap(device_, other.device_);
        std::swap(handle_, other.handle_);
        std::swap(destroy_, other.destroy_);
    }

    VkDevice device_ = VK_NULL_HANDLE;
    Handle handle_ = VK_NULL_HANDLE;
    Destroy destroy_ = nullptr;
};

/// Makes any object: `create(device, info, vkCreateQueryPool, vkDestroyQueryPool)`.
template <class Info, class Handle>
Owned<Handle> create(VkDevice device, const Info& info,
                     VkResult(VKAPI_PTR* make)(VkDevice, const Info*, const VkAllocationCallbacks*, Handle*),
                     typename Owned<Handle>::Destroy destroy, const char* caller = __builtin_FUNCTION()) {
    Handle handle = VK_NULL_HANDLE;
    check(make(device, &info, nullptr, &handle), caller);
    return {device, handle, destroy};
}

} // namespace client
