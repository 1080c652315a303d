// The wrappers that the entry-point table holds, so that no exception crosses the API.
#pragma once

#include <type_traits>

#include "base/sanitizer.hpp"
#include "base/vulkan.hpp"

namespace extrema::icd {

/// In a handler: the result for the exception, after printing its message if it has one.
VkResult resultOfException() noexcept;

/// In a handler: makes vkEndCommandBuffer report the exception.
void failRecording(VkCommandBuffer commandBuffer) noexcept;

template <auto function>
struct Guarded;

template <class Result, class First, class... Rest, Result (*function)(First, Rest...)>
struct Guarded<function> {
    static VKAPI_ATTR Result VKAPI_CALL call(First first, Rest... rest) noexcept {
        const UninstrumentedScope uninstrumented;
        try {
            return function(first, rest...);
        } catch (...) {
            if constexpr (std::is_same_v<Result, VkResult>) {
                return resultOfException();
            } else if constexpr (std::is_same_v<First, VkCommandBuffer>) {
                failRecording(first);
            } else {
                resultOfException();
                return Result();
            }
        }
    }
};

/// A command that has nothing to do. It returns zero, which is also VK_SUCCESS.
template <class Pointer>
struct Inert;

template <class Result, class... Arguments>
struct Inert<Result (*)(Arguments...)> {
    static VKAPI_ATTR Result VKAPI_CALL call(Arguments...) noexcept { return Result(); }
};

} // namespace extrema::icd
