#include "icd/wsi/wayland/client.hpp"

#include <poll.h>

#include "icd/wsi/unix/library.hpp"

namespace extrema::icd {
namespace {

WaylandClient loadClient() {
    const Library library("libwayland-client.so.0");
    WaylandClient symbols{};
#define EXTREMA_LOAD(name) library.load(symbols.name, "wl_" #name);
    EXTREMA_WAYLAND_SYMBOLS(EXTREMA_LOAD)
#undef EXTREMA_LOAD
    return symbols;
}

} // namespace

const WaylandClient& wayland() {
    static const WaylandClient symbols = loadClient();
    return symbols;
}

Proxy ownProxy(wl_proxy* proxy, void (*destroy)(wl_proxy*)) {
    if (!proxy)
        throw std::bad_alloc();
    return {proxy, destroy};
}

EventQueue::EventQueue(wl_display* display)
    : display_(display), queue_(wayland().display_create_queue(display), wayland().event_queue_destroy) {
    if (!queue_)
        throw std::bad_alloc();
}

Proxy EventQueue::wrap(void* object) const {
    Proxy wrapper = ownProxy(static_cast<wl_proxy*>(wayland().proxy_create_wrapper(object)),
                             [](wl_proxy* proxy) { wayland().proxy_wrapper_destroy(proxy); });
    wayland().proxy_set_queue(wrapper.get(), queue_.get());
    return wrapper;
}

// libwayland's steps for a connection that other threads may be reading as well.
bool EventQueue::dispatch(int milliseconds) const {
    const WaylandClient& wl = wayland();
    if (wl.display_prepare_read_queue(display_, queue_.get()) == 0) {
        pollfd socket = {wl.display_get_fd(display_), POLLIN, 0};
        if (flush() && poll(&socket, 1, milliseconds) > 0)
            wl.display_read_events(display_);
        else
            wl.display_cancel_read(display_);
    }
    return wl.display_dispatch_queue_pending(display_, queue_.get()) >= 0 && isConnected();
}

// What a full socket does not take stays buffered for the next time.
bool EventQueue::flush() const {
    wayland().display_flush(display_);
    return isConnected();
}

} // namespace extrema::icd
