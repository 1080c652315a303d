#pragma once

#include <cstdlib>

#include "icd/wsi/presenter.hpp"
#include "icd/wsi/x11/libraries.hpp"

namespace extrema::icd {

/// Null if the request failed. The error does not reach the application's event queue.
template <class Reply, class Cookie>
auto awaitReply(xcb_connection_t* connection, Cookie cookie,
                Reply* (*receive)(xcb_connection_t*, Cookie, xcb_generic_error_t**)) {
    xcb_generic_error_t* error = nullptr;
    std::unique_ptr<Reply, void (*)(void*)> reply(receive(connection, cookie, &error), std::free);
    std::free(error);
    return reply;
}

/// For XCB and Xlib alike.
class X11Window : public NativeWindow {
public:
    X11Window(xcb_connection_t* connection, xcb_window_t id) : connection(connection), id(id) {}

    /// One round trip, after which the server has carried out every earlier request.
    std::optional<xcb_get_geometry_reply_t> queryGeometry() const;
    xcb_get_geometry_reply_t geometry() const;

    std::optional<VkExtent2D> extent() const override;
    std::vector<VkFormat> formats() const override;
    VkCompositeAlphaFlagsKHR compositeAlpha() const override;
    std::unique_ptr<Presenter> makePresenter(const VkSwapchainCreateInfoKHR& info) const override;

    xcb_connection_t* const connection;
    const xcb_window_t id;
};

} // namespace extrema::icd
