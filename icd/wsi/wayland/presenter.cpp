// A frame is copied into a wl_shm buffer. A compositor may keep a buffer for as long as it likes, a hidden window's for
// good, so lending it the swapchain's own images could leave an acquire with nothing to return.
#include <algorithm>
#include <chrono>
#include <cstring>
#include <list>

#include "base/assert.hpp"
#include "base/log.hpp"
#include "base/os/file.hpp"
#include "icd/core/object.hpp"
#include "icd/wsi/unix/shared_pixels.hpp"
#include "icd/wsi/wayland/client.hpp"
#include "icd/wsi/wayland/window.hpp"

namespace extrema::icd {
namespace {

using Clock = std::chrono::steady_clock;

constexpr uint32_t pixelBytes = 4;

/// One on the screen, one waiting for the next repaint, one being written, and one whose release is on its way.
constexpr size_t maxBuffers = 4;

/// A hidden window is never asked for a frame, so FIFO waits only this long after the last one.
constexpr std::chrono::milliseconds longestFrame{100};

class Buffer {
public:
    Buffer(const Proxy& shm, VkExtent2D extent, wl_shm_format format)
        : pixels(size_t{pixelBytes} * extent.width * extent.height), proxy(share(shm, extent, format)) {
        static constexpr wl_buffer_listener listener = {
            [](void* buffer, wl_buffer*) { static_cast<Buffer*>(buffer)->isHeld = false; }};
        listen(proxy, listener, this);
    }

    SharedPixels pixels;
    const Proxy proxy;
    bool isHeld = false; ///< By the compositor, from a commit until it says otherwise.

private:
    Proxy share(const Proxy& shm, VkExtent2D extent, wl_shm_format format) {
        const uint32_t stride = pixelBytes * extent.width;
        EXTREMA_ASSERT(uint64_t{stride} * extent.height <= INT32_MAX);
        const int file = pixels.takeFile();
        wl_proxy* made = construct(shm, WL_SHM_CREATE_POOL, wayland().shm_pool_interface, file, stride * extent.height);
        os::closeFile(file);
        const Proxy pool = ownProxy(made, destroyWith<WL_SHM_POOL_DESTROY>);
        return ownProxy(construct(pool, WL_SHM_POOL_CREATE_BUFFER, wayland().buffer_interface, 0, extent.width,
                                  extent.height, stride, format),
                        destroyWith<WL_BUFFER_DESTROY>);
    }
};

Proxy bindShm(const EventQueue& queue, wl_display* display) {
    static constexpr wl_registry_listener listener = {
        [](void* found, wl_registry*, uint32_t name, const char* interface, uint32_t) {
            if (std::strcmp(interface, "wl_shm") == 0)
                *static_cast<std::optional<uint32_t>*>(found) = name;
        },
        [](void*, wl_registry*, uint32_t) {}};
    const WaylandClient& wl = wayland();
    const Proxy registry = ownProxy(construct(queue.wrap(display), WL_DISPLAY_GET_REGISTRY, wl.registry_interface));
    std::optional<uint32_t> name;
    listen(registry, listener, &name);
    if (!queue.roundTrip())
        throw Failure{VK_ERROR_SURFACE_LOST_KHR};
    if (!name) {
        logError("vkCreateSwapchainKHR: the compositor has no wl_shm");
        throw Failure{VK_ERROR_INITIALIZATION_FAILED};
    }
    constexpr uint32_t version = 1;
    return ownProxy(wl.proxy_marshal_constructor_versioned(registry.get(), WL_REGISTRY_BIND, wl.shm_interface, version,
                                                           *name, wl.shm_interface->name, version, nullptr));
}

/// The application's thread waits while a queue's is in present(), so only one at a time handles events.
class WaylandPresenter : public Presenter {
public:
    WaylandPresenter(const WaylandWindow& window, wl_shm_format format)
        : queue_(window.display), surface_(queue_.wrap(window.surface)), shm_(bindShm(queue_, window.display)),
          format_(format) {}

    ~WaylandPresenter() override {
        buffers_.clear();
        queue_.flush();
    }

    VkResult status(VkExtent2D) const override { return resultOf(queue_.isConnected()); }

    VkResult present(const PixelMemory&, const formats::Surface& image) override {
        EXTREMA_ASSERT(formats::describe(image.format).blockBytes == pixelBytes);
        if (!takeBuffer({image.width, image.height}))
            return VK_ERROR_SURFACE_LOST_KHR;
        const size_t stride = size_t{pixelBytes} * image.width;
        for (uint32_t y = 0; y < image.height; ++y)
            std::memcpy(buffers_.back().pixels.data() + y * stride, image.row(y), stride);
        return VK_SUCCESS;
    }

    // "The wl_surface.attach, wl_surface.damage, and wl_surface.commit requests must be issued by the implementation
    // during the call to vkQueuePresentKHR".
    bool needsCommit() const override { return true; }

    VkResult commit(VkPresentModeKHR mode) override {
        EXTREMA_ASSERT(!buffers_.empty() && !buffers_.back().isHeld);
        const bool isFifo = mode == VK_PRESENT_MODE_FIFO_KHR || mode == VK_PRESENT_MODE_FIFO_RELAXED_KHR;
        if (isFifo && !awaitRepaint())
            return VK_ERROR_SURFACE_LOST_KHR;
        askForRepaintNotice();
        const WaylandClient& wl = wayland();
        wl.proxy_marshal(surface_.get(), WL_SURFACE_ATTACH, buffers_.back().proxy.get(), 0, 0);
        wl.proxy_marshal(surface_.get(), WL_SURFACE_DAMAGE, 0, 0, INT32_MAX, INT32_MAX);
        wl.proxy_marshal(surface_.get(), WL_SURFACE_COMMIT);
        buffers_.back().isHeld = true;
        lastCommit_ = Clock::now();
        return resultOf(queue_.flush());
    }

private:
    static VkResult resultOf(bool isConnected) { return isConnected ? VK_SUCCESS : VK_ERROR_SURFACE_LOST_KHR; }

    /// Leaves a buffer that can be written at the end of the list.
    bool takeBuffer(VkExtent2D extent) {
        const auto findFree = [&] { return std::ranges::find(buffers_, false, &Buffer::isHeld); };
        if (!queue_.dispatch(0))
            return false;
        // This also keeps the application from running ahead of the compositor until the socket overflows.
        if (findFree() == buffers_.end() && buffers_.size() == maxBuffers && !queue_.roundTrip())
            return false;
        if (const auto free = findFree(); free != buffers_.end()) {
            buffers_.splice(buffers_.end(), buffers_, free);
            return true;
        }
        // A buffer that is held may be destroyed, but not written.
        if (buffers_.size() == maxBuffers)
            buffers_.pop_front();
        buffers_.emplace_back(shm_, extent, format_);
        return true;
    }

    bool awaitRepaint() {
        while (repaintNotice_) {
            const auto left = std::chrono::ceil<std::chrono::milliseconds>(lastCommit_ + longestFrame - Clock::now());
            if (left.count() <= 0)
                break;
            if (!queue_.dispatch(static_cast<int>(left.count())))
                return false;
        }
        return true;
    }

    /// An unanswered request serves for this frame too. More would pile up in the compositor while a window is hidden.
    void askForRepaintNotice() {
        static constexpr wl_callback_listener listener = {
            [](void* notice, wl_callback*, uint32_t) { static_cast<Proxy*>(notice)->reset(); }};
        if (repaintNotice_)
            return;
        repaintNotice_ = ownProxy(construct(surface_, WL_SURFACE_FRAME, wayland().callback_interface));
        listen(repaintNotice_, listener, &repaintNotice_);
    }

    const EventQueue queue_;
    const Proxy surface_;
    const Proxy shm_;
    const wl_shm_format format_;
    std::list<Buffer> buffers_; ///< In the order of their last use.
    Proxy repaintNotice_{nullptr, nullptr};
    Clock::time_point lastCommit_;
};

} // namespace

std::unique_ptr<Presenter> WaylandWindow::makePresenter(const VkSwapchainCreateInfoKHR& info) const {
    const bool hasAlpha = info.compositeAlpha == VK_COMPOSITE_ALPHA_PRE_MULTIPLIED_BIT_KHR;
    return std::make_unique<WaylandPresenter>(*this, hasAlpha ? WL_SHM_FORMAT_ARGB8888 : WL_SHM_FORMAT_XRGB8888);
}

} // namespace extrema::icd
