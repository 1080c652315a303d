// With MIT-SHM the server reads a swapchain's images where they are rendered. Otherwise they go down the connection.
#include <sys/mman.h>
#include <sys/socket.h>
#include <unistd.h>

#include <algorithm>

#include "icd/wsi/x11_window.hpp"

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

class X11Memory : public PixelMemory {
public:
    using PixelMemory::PixelMemory;

    ~X11Memory() override {
        if (!segment)
            return;
        xcbShm()->detach(connection_, segment);
        xcb().flush(connection_);
    }

    /// Closes `file`.
    void share(xcb_connection_t* connection, int file) {
        const xcb_shm_seg_t id = xcb().generate_id(connection);
        xcb_generic_error_t* error =
            xcb().request_check(connection, xcbShm()->attach_fd_checked(connection, id, file, 1));
        connection_ = connection;
        segment = error ? 0 : id;
        std::free(error);
    }

    xcb_shm_seg_t segment = 0; ///< Zero if the server has no access.

private:
    xcb_connection_t* connection_ = nullptr;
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
        const int file = canShare_ ? memfd_create("extrema-swapchain", MFD_CLOEXEC) : -1;
        if (file < 0)
            return std::make_unique<X11Memory>(size);
        std::unique_ptr<X11Memory> memory;
        try {
            if (ftruncate(file, static_cast<off_t>(size)) != 0)
                throw std::bad_alloc();
            memory = std::make_unique<X11Memory>(size, file);
        } catch (...) {
            close(file);
            throw;
        }
        memory->share(window_.connection, file);
        return memory;
    }

    VkResult present(const PixelMemory& memory, const formats::Surface& image) override {
        const uint32_t paddedWidth = image.rowPitch / formats::describe(image.format).blockBytes;
        if (const xcb_shm_seg_t segment = static_cast<const X11Memory&>(memory).segment)
            ignoreError(xcbShm()->put_image_checked(window_.connection, window_.id, context_, paddedWidth, image.height,
                                                    0, 0, image.width, image.height, 0, 0, depth_,
                                                    XCB_IMAGE_FORMAT_Z_PIXMAP, 0, segment, 0));
        else
            send(image, paddedWidth);
        const std::optional<xcb_get_geometry_reply_t> geometry = window_.queryGeometry();
        if (!geometry)
            return VK_ERROR_SURFACE_LOST_KHR;
        return geometry->width == image.width && geometry->height == image.height ? VK_SUCCESS : VK_SUBOPTIMAL_KHR;
    }

private:
    /// Xlib would end the process for an error, such as that of drawing to a window which has just been closed.
    void ignoreError(xcb_void_cookie_t cookie) const { xcb().discard_reply(window_.connection, cookie.sequence); }

    /// The rows go with their padding, which the window's edge cuts off.
    void send(const formats::Surface& image, uint32_t paddedWidth) const {
        constexpr uint64_t headerBytes = sizeof(xcb_put_image_request_t) + sizeof(uint32_t);
        const uint64_t requestBytes = uint64_t{4} * xcb().get_maximum_request_length(window_.connection);
        if (requestBytes < headerBytes + image.rowPitch)
            return;
        const uint32_t rowsPerRequest = (requestBytes - headerBytes) / image.rowPitch;
        for (uint32_t y = 0; y < image.height; y += rowsPerRequest) {
            const uint32_t rows = std::min(rowsPerRequest, image.height - y);
            ignoreError(xcb().put_image_checked(window_.connection, XCB_IMAGE_FORMAT_Z_PIXMAP, window_.id, context_,
                                                paddedWidth, rows, 0, static_cast<int16_t>(y), 0, depth_,
                                                rows * image.rowPitch, reinterpret_cast<const uint8_t*>(image.row(y))));
        }
    }

    const X11Window window_;
    const uint8_t depth_;
    const bool canShare_;
    const xcb_gcontext_t context_;
};

} // namespace

std::unique_ptr<Presenter> X11Window::makePresenter() const {
    return std::make_unique<X11Presenter>(*this);
}

} // namespace extrema::icd
