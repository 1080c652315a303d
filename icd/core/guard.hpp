// The wrappers that the entry-point table holds, so that no exception crosses the API.
#pragma once

#include <tuple>
#include <type_traits>

#include "base/sanitizer.hpp"
#include "icd/core/object.hpp"

namespace extrema::icd {

/// In a handler: the result for the exception, after printing its message if it has one.
VkResult resultOfException() noexcept;

/// In a handler: makes vkEndCommandBuffer report the exception.
void failRecording(VkCommandBuffer commandBuffer) noexcept;

/// Whether the device or queue was made before a fork that left the driver's threads behind. It is then lost, and can
/// be neither used nor destroyed: see base/fork.hpp.
bool isLostToFork(const Dispatchable* object) noexcept;

void reportLossToFork() noexcept;

/// Null for a global command's first parameter, and for VK_NULL_HANDLE.
template <class First>
const Dispatchable* dispatchableOf(First first) {
    if constexpr (isDispatchable<First>)
        return from<ObjectOf<First>>(first);
    else
        return nullptr;
}

inline Audience audienceOf(const Dispatchable* object) {
    return object != nullptr ? object->audience : nullptr;
}

template <auto function>
struct Guarded;

template <class Result, class First, class... Rest, Result (*function)(First, Rest...)>
struct Guarded<function> {
    using Last = std::tuple_element_t<sizeof...(Rest), std::tuple<First, Rest...>>;

    /// A query that cannot fail must give its answer, even on a lost device.
    static constexpr bool mustAnswer = std::is_void_v<Result>
                                           ? std::is_pointer_v<Last> && !std::is_const_v<std::remove_pointer_t<Last>>
                                           : !std::is_same_v<Result, VkResult>;

    static constexpr bool canBeLost =
        !mustAnswer && (std::is_same_v<First, VkDevice> || std::is_same_v<First, VkQueue>);

    static VKAPI_ATTR Result VKAPI_CALL call(First first, Rest... rest) noexcept {
        const UninstrumentedScope uninstrumented;
        if constexpr (std::is_same_v<First, VkCommandBuffer>) {
            Recorder& recorder = *from<ObjectOf<VkCommandBuffer>>(first);
            recorder.entryPoint = reinterpret_cast<PFN_vkVoidFunction>(&call);
            ++recorder.commandCount;
            // Recording is too frequent to pay for a scope, and says nothing unless it fails.
            try {
                return function(first, rest...);
            } catch (...) {
                const AudienceScope scope(audienceOf(dispatchableOf(first)));
                if constexpr (std::is_void_v<Result>)
                    failRecording(first);
                else
                    return resultOfException();
            }
        } else {
            const AudienceScope scope(audienceOf(dispatchableOf(first)));
            if (canBeLost && isLostToFork(dispatchableOf(first))) {
                // A child that only cleans up on its way out has done nothing wrong.
                if constexpr (!std::is_void_v<Result>)
                    reportLossToFork();
                return failWith(VK_ERROR_DEVICE_LOST);
            }
            try {
                return function(first, rest...);
            } catch (...) {
                return failWith(resultOfException());
            }
        }
    }

    static Result failWith([[maybe_unused]] VkResult result) {
        if constexpr (std::is_same_v<Result, VkResult>)
            return result;
        else
            return Result();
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
