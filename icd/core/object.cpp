#include "icd/core/object.hpp"

namespace extrema::icd {

Allocator Allocator::overriddenBy(const VkAllocationCallbacks* callbacks) const {
    Allocator result = *this;
    if (callbacks)
        result.callbacks_ = *callbacks;
    return result;
}

void* Allocator::allocate(size_t size, VkSystemAllocationScope scope) const {
    if (!callbacks_.pfnAllocation)
        return ::operator new(size);
    void* memory = callbacks_.pfnAllocation(callbacks_.pUserData, size, 16, scope);
    if (!memory)
        throw std::bad_alloc();
    return memory;
}

void Allocator::free(void* memory) const {
    if (callbacks_.pfnFree)
        callbacks_.pfnFree(callbacks_.pUserData, memory);
    else
        ::operator delete(memory);
}

} // namespace extrema::icd
