#pragma once

#include <span>

#include "icd/core/object.hpp"
#include "icd/wsi/presenter.hpp"

namespace extrema::icd {

/// In either direction.
constexpr uint32_t largestSurface = 1U << (formats::maxLevels - 1);

struct Surface : ObjectOf<VkSurfaceKHR> {
    explicit Surface(std::unique_ptr<NativeWindow> window) : window(std::move(window)) {}

    const std::unique_ptr<NativeWindow> window;
};

/// The only way to look into a handle. Null for a surface of a window system that the driver lacks.
const NativeWindow* windowOf(VkSurfaceKHR surface);

/// None, if the driver cannot present to the surface.
std::vector<VkFormat> formatsOf(VkSurfaceKHR surface);

/// What a swapchain can have on any window that has a format at all.
std::span<const VkFormat> presentableFormats();

} // namespace extrema::icd
