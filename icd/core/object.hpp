// What every Vulkan object has: a handle, memory from the application's allocator, and private data.
#pragma once

#include <cstddef>
#include <cstdint>
#include <memory>
#include <new>
#include <type_traits>
#include <utility>
#include <vector>

#include "base/fork.hpp"
#include "base/log.hpp"
#include "base/vulkan.hpp"

namespace extrema::icd {

/// Thrown to end a command with a result that needs no message.
struct Failure {
    VkResult result;
};

/// A handle is the address of this part of its object.
struct Object {
    Object() = default;
    Object(const Object&) = delete;
    Object& operator=(const Object&) = delete;

    /// The loader checks for its magic number in a dispatchable object, and then keeps its dispatch table here.
    uintptr_t loaderData = 0x01CDC0DE;

    /// Pairs of a slot's serial number and its value, under the device's mutex.
    std::vector<std::pair<uint64_t, uint64_t>> privateData;
};

/// An object whose handle is the first parameter of commands.
struct Dispatchable : Object {
    Audience audience = AudienceScope::current(); ///< Its instance.
    const uint32_t generation = forkGeneration();
};

/// A command buffer knows which command is being recorded, whichever older or newer form does the work.
struct Recorder : Dispatchable {
    PFN_vkVoidFunction entryPoint = nullptr;
    uint32_t commandCount = 0;
};

template <class Handle>
constexpr bool isDispatchable =
    std::is_same_v<Handle, VkInstance> || std::is_same_v<Handle, VkPhysicalDevice> ||
    std::is_same_v<Handle, VkDevice> || std::is_same_v<Handle, VkQueue> || std::is_same_v<Handle, VkCommandBuffer>;

template <class HandleType>
struct ObjectOf : std::conditional_t<std::is_same_v<HandleType, VkCommandBuffer>, Recorder,
                                     std::conditional_t<isDispatchable<HandleType>, Dispatchable, Object>> {
    using Handle = HandleType;

    Handle handle() { return reinterpret_cast<Handle>(static_cast<Object*>(this)); }
};

/// Null for VK_NULL_HANDLE.
template <class Type>
Type* from(typename Type::Handle handle) {
    return static_cast<Type*>(reinterpret_cast<Object*>(handle));
}

/// The application's allocation callbacks, or the C++ heap.
class Allocator {
public:
    Allocator() = default;

    /// The callbacks if there are any, and otherwise this allocator.
    Allocator overriddenBy(const VkAllocationCallbacks* callbacks) const;

    /// Aligned to 16 bytes. Throws std::bad_alloc.
    void* allocate(size_t size, VkSystemAllocationScope scope = VK_SYSTEM_ALLOCATION_SCOPE_OBJECT) const;
    void free(void* memory) const;

    template <class Type, VkSystemAllocationScope scope = VK_SYSTEM_ALLOCATION_SCOPE_OBJECT, class... Arguments>
    Type* make(Arguments&&... arguments) const {
        static_assert(alignof(Type) <= 16);
        void* memory = allocate(sizeof(Type), scope);
        try {
            return new (memory) Type(std::forward<Arguments>(arguments)...);
        } catch (...) {
            free(memory);
            throw;
        }
    }

    template <class Type>
    void destroy(Type* object) const {
        if (!object)
            return;
        object->~Type();
        free(object);
    }

private:
    VkAllocationCallbacks callbacks_{};
};

Allocator allocatorOf(VkInstance instance, const VkAllocationCallbacks* callbacks);
Allocator allocatorOf(VkDevice device, const VkAllocationCallbacks* callbacks);

/// The body of a vkCreate command. `parent` is an instance or a device.
template <class Type, class Parent, class... Arguments>
VkResult create(Parent parent, const VkAllocationCallbacks* callbacks, typename Type::Handle* handle,
                Arguments&&... arguments) {
    *handle = allocatorOf(parent, callbacks).template make<Type>(std::forward<Arguments>(arguments)...)->handle();
    return VK_SUCCESS;
}

/// The body of a vkDestroy command.
template <class Type, class Parent>
void destroy(Parent parent, typename Type::Handle handle, const VkAllocationCallbacks* callbacks) {
    allocatorOf(parent, callbacks).destroy(from<Type>(handle));
}

} // namespace extrema::icd
