// What a window system does for surfaces and swapchains.
#pragma once

#include <memory>
#include <optional>
#include <vector>

#include "formats/image.hpp"

namespace extrema::icd {

/// Zeroed pages, which the kernel provides as they are first touched.
class PixelMemory {
public:
    /// Memory in a file can be shared with another process. Throws std::bad_alloc.
    explicit PixelMemory(size_t size, int file = -1);
    virtual ~PixelMemory();
    PixelMemory(const PixelMemory&) = delete;
    PixelMemory& operator=(const PixelMemory&) = delete;

    std::byte* data() const { return data_; }

private:
    std::byte* data_;
    size_t size_;
};

/// Shows the images of one swapchain. As it stands it shows them nowhere, which is what a headless surface does.
class Presenter {
public:
    virtual ~Presenter() = default;

    virtual std::unique_ptr<PixelMemory> allocate(size_t size) { return std::make_unique<PixelMemory>(size); }

    /// `image` starts `memory`, and may be written again on return.
    virtual VkResult present(const PixelMemory& /*memory*/, const formats::Surface& /*image*/) { return VK_SUCCESS; }
};

/// Each function throws Failure{VK_ERROR_SURFACE_LOST_KHR} if the window is gone.
class NativeWindow {
public:
    virtual ~NativeWindow() = default;

    /// Nothing, if the swapchain decides.
    virtual std::optional<VkExtent2D> extent() const = 0;

    /// None, if the driver cannot present to the window.
    virtual std::vector<VkFormat> formats() const = 0;

    virtual VkCompositeAlphaFlagsKHR compositeAlpha() const = 0;
    virtual std::unique_ptr<Presenter> makePresenter() const = 0;
};

} // namespace extrema::icd
