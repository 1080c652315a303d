// With MIT-SHM the server reads a swapchain's images where they are rendered. Otherwise they go down the connection.
#include <sys/socket.h>

#include <algorithm>
#include <cstring>
#include <system_error>

#include "icd/wsi/unix/shared_pixels.hpp"
#include "icd/wsi/x11/window.hpp"

namespace extrema::icd {
namespace {

/// Sharing passes a file descriptor, which takes MIT-SHM 1.2 and a Unix socket. Unlike a System V segment, that also
/// works from a container.
bool canShareMemory(xcb_connection_t* connection) {
    sockaddr_storage address{};
    socklen_t length = sizeof address;
    const int socket = xcb().get_file_descriptor(connection);
    if (!xcbShm() || getsockname(socket, reinterpret_cast<sockaddr*>(&address), &length) != 0 ||
        address.ss_family != AF_UNIX)
        return false;
    const xcb_query_extension_reply_t* extension = xcb().get_extension_data(connection, xcbShm()->id);
    if (!extension || !extension->present)
        return false;
    const auto version = awaitReply(connection, xcbShm()->query_version(connection), xcbShm()->query_version_reply);
    return version && (version->major_version > 1 || version->minor_version >= 2);
}

class Segment : public SharedPixels {
public:
    Segment(xcb_connection_t* connection, size_t size) : SharedPixels(size), connection_(connection) {
        const xcb_shm_seg_t newId = xcb().generate_id(connection);
        xcb_generic_error_t* error =
            xcb().request_check(connection, xcbShm()->attach_fd_checked(connection, newId, takeFile(), 1));
        id = error ? 0 : newId;
        std::free(error);
    }

    ~Segment() override {
        if (!id)
            return;
        xcbShm()->detach(connection_, id);
        xcb().flush(connection_);
    }

    xcb_shm_seg_t id = 0; ///< Zero if the server has no access.

private:
    xcb_connection_t* const connection_;
};

class X11Presenter : public Presenter {
public:
    explicit X11Presenter(const X11Window& window)
        : window_(window), depth_(window.geometry().depth), canShare_(canShareMemory(window.connection)),
          context_(xcb().generate_id(window.connection)) {
        const uint32_t exposures = 0;
        ignoreError(
            xcb().create_gc_checked(window_.connection, context_, window_.id, XCB_GC_GRAPHICS_EXPOSURES, &exposures));
    }

    ~X11Presenter() override {
        ignoreError(xcb().free_gc_checked(window_.connection, context_));
        xcb().flush(window_.connection);
    }

    std::unique_ptr<PixelMemory> allocate(size_t size) override {
        try {
            if (canShare_)
                return std::make_unique<Segment>(window_.connection, size);
        } catch (const std::system_error&) {
            // A sandbox may refuse the file, and the connection serves without one.
        }
        return allocatePrivatePixels(size);
    }

    VkResult status(VkExtent2D imageExtent) const override {
        const std::optional<xcb_get_geometry_reply_t> geometry = window_.queryGeometry();
        return geometry ? compareExtents({geometry->width, geometry->height}, imageExtent) : VK_ERROR_SURFACE_LOST_KHR;
    }

    VkResult present(const PixelMemory& memory, const formats::Surface& image) override {
        const auto* segment = dynamic_cast<const Segment*>(&memory);
        if (segment && segment->id) {
            const uint32_t paddedWidth = image.rowPitch / formats::describe(image.format).blockBytes;
            ignoreError(xcbShm()->put_image_checked(window_.connection, window_.id, context_, paddedWidth, image.height,
                                                    0, 0, image.width, image.height, 0, 0, depth_,
                                                    XCB_IMAGE_FORMAT_Z_PIXMAP, 0, segment->id, 0));
        } else {
            send(image);
        }
        // After a round trip the server has read the image.
        return window_.queryGeometry() ? VK_SUCCESS : VK_ERROR_SURFACE_LOST_KHR;
    }

private:
    /// Xlib would end the process for an error, such as that of drawing to a window which has just been closed.
    void ignoreError(xcb_void_cookie_t cookie) const { xcb().discard_reply(window_.connection, cookie.sequence); }

    /// A request has no pitch of its own, so rows are packed to X's multiple of 32 bits.
    void send(const formats::Surface& image) const {
        constexpr uint64_t headerBytes = sizeof(xcb_put_image_request_t) + sizeof(uint32_t);
        constexpr uint64_t cachedBytes = 256 << 10;
        const uint32_t rowBytes = (image.width * formats::describe(image.format).blockBytes + 3) / 4 * 4;
        const uint64_t requestBytes =
            std::min(uint64_t{4} * xcb().get_maximum_request_length(window_.connection), cachedBytes);
        if (requestBytes < headerBytes + rowBytes)
            return;
        const uint32_t rowsPerRequest = (requestBytes - headerBytes) / rowBytes;
        std::vector<uint8_t> packed(size_t{std::min(rowsPerRequest, image.height)} * rowBytes);
        for (uint32_t y = 0; y < image.height; y += rowsPerRequest) {
            const uint32_t rows = std::min(rowsPerRequest, image.height - y);
            for (uint32_t row = 0; row < rows; ++row)
                std::memcpy(&packed[size_t{row} * rowBytes], image.row(y + row), rowBytes);
            ignoreError(xcb().put_image_checked(window_.connection, XCB_IMAGE_FORMAT_Z_PIXMAP, window_.id, context_,
                                                image.width, rows, 0, static_cast<int16_t>(y), 0, depth_,
                                                rows * rowBytes, packed.data()));
        }
    }

    const X11Window window_;
    const uint8_t depth_;
    const bool canShare_;
    const xcb_gcontext_t context_;
};

} // namespace

std::unique_ptr<Presenter> X11Window::makePresenter(const VkSwapchainCreateInfoKHR&) const {
    return std::make_unique<X11Presenter>(*this);
}

} // namespace extrema::icd
