// What a window system does for surfaces and swapchains.
#pragma once

#include <memory>
#include <optional>
#include <utility>
#include <vector>

#include "formats/image.hpp"

namespace extrema::icd {

/// The zeroed memory of one image.
class PixelMemory {
public:
    PixelMemory() = default;
    virtual ~PixelMemory() = default;
    PixelMemory(const PixelMemory&) = delete;
    PixelMemory& operator=(const PixelMemory&) = delete;

    virtual std::byte* data() const = 0;
};

/// Memory that no other process sees. Throws std::bad_alloc.
std::unique_ptr<PixelMemory> allocatePrivatePixels(size_t size);

/// Shows the images of one swapchain.
class Presenter {
public:
    Presenter() = default;
    virtual ~Presenter() = default;
    Presenter(const Presenter&) = delete;
    Presenter& operator=(const Presenter&) = delete;

    virtual std::unique_ptr<PixelMemory> allocate(size_t size) { return allocatePrivatePixels(size); }

    /// Whether the window is still there, and still suits images of this size. A queue may be in present() meanwhile.
    virtual VkResult status(VkExtent2D imageExtent) const = 0;

    /// On a queue's thread. `image` is in the window's own format, starts `memory`, and may be written again on return.
    virtual VkResult present(const PixelMemory& memory, const formats::Surface& image) = 0;

    /// If so, vkQueuePresentKHR waits for present(), and then calls commit() on the application's thread.
    virtual bool needsCommit() const { return false; }
    virtual VkResult commit(VkPresentModeKHR /*mode*/) { return VK_SUCCESS; }
};

/// The queries throw Failure{VK_ERROR_SURFACE_LOST_KHR} if the window is gone.
class NativeWindow {
public:
    virtual ~NativeWindow() = default;

    /// Nothing, if the swapchain decides.
    virtual std::optional<VkExtent2D> extent() const = 0;

    /// None, if the driver cannot present to the window. The first is the window's own: an image that is laid out in
    /// another way is converted to it.
    virtual std::vector<VkFormat> formats() const = 0;

    virtual VkCompositeAlphaFlagsKHR compositeAlpha() const = 0;

    /// Null, if the images are shown nowhere.
    virtual std::unique_ptr<Presenter> makePresenter(const VkSwapchainCreateInfoKHR& info) const = 0;
};

/// The status of a window that has a size of its own.
inline VkResult compareExtents(VkExtent2D window, VkExtent2D image) {
    return window.width == image.width && window.height == image.height ? VK_SUCCESS : VK_SUBOPTIMAL_KHR;
}

} // namespace extrema::icd
