// libwayland-client, opened on first use so that the driver loads on a machine without it. Only the core protocol is
// spoken, and the library itself holds the descriptions of that.
#pragma once

#include <wayland-client.h>

#include <memory>

namespace extrema::icd {

// clang-format off
#define EXTREMA_WAYLAND_SYMBOLS(X)                                                                                     \
    X(buffer_interface) X(callback_interface) X(registry_interface) X(shm_interface) X(shm_pool_interface)             \
    X(display_cancel_read) X(display_create_queue) X(display_dispatch_queue_pending) X(display_flush)                  \
    X(display_get_error) X(display_get_fd) X(display_prepare_read_queue) X(display_read_events)                        \
    X(display_roundtrip_queue) X(event_queue_destroy) X(proxy_add_listener) X(proxy_create_wrapper) X(proxy_destroy)   \
    X(proxy_marshal) X(proxy_marshal_constructor) X(proxy_marshal_constructor_versioned) X(proxy_set_queue)            \
    X(proxy_wrapper_destroy)
// clang-format on

struct WaylandClient {
#define EXTREMA_MEMBER(name) decltype(&wl_##name) name;
    EXTREMA_WAYLAND_SYMBOLS(EXTREMA_MEMBER)
#undef EXTREMA_MEMBER
};

/// Throws if the library is missing.
const WaylandClient& wayland();

using Proxy = std::unique_ptr<wl_proxy, void (*)(wl_proxy*)>;

/// Takes over a new object. Throws std::bad_alloc for null.
Proxy ownProxy(wl_proxy* proxy, void (*destroy)(wl_proxy*) = wayland().proxy_destroy);

/// For an object that the compositor keeps until it gets this request.
template <uint32_t destroyRequest>
void destroyWith(wl_proxy* proxy) {
    wayland().proxy_marshal(proxy, destroyRequest);
    wayland().proxy_destroy(proxy);
}

/// Sends a request that makes an object, which joins the queue of `parent`.
template <class... Arguments>
wl_proxy* construct(const Proxy& parent, uint32_t request, const wl_interface* interface, Arguments... arguments) {
    return wayland().proxy_marshal_constructor(parent.get(), request, interface, nullptr, arguments...);
}

template <class Listener>
void listen(const Proxy& proxy, const Listener& listener, void* data) {
    wayland().proxy_add_listener(proxy.get(), reinterpret_cast<void (**)()>(const_cast<Listener*>(&listener)), data);
}

/// The driver's own queue on the application's connection, so that neither handles the other's events.
/// It must outlive the objects that have joined it. A function that returns false has found the connection broken.
class EventQueue {
public:
    explicit EventQueue(wl_display* display);

    /// A second name for an object of the application. What is made through it joins this queue.
    Proxy wrap(void* object) const;

    /// Sends what is buffered, waits this long at most for the compositor to say anything, and handles this queue's
    /// part.
    bool dispatch(int milliseconds) const;

    /// On return the compositor has carried out every earlier request, and its answers have been handled.
    bool roundTrip() const { return wayland().display_roundtrip_queue(display_, queue_.get()) >= 0; }

    bool flush() const;
    bool isConnected() const { return wayland().display_get_error(display_) == 0; }

private:
    wl_display* display_;
    std::unique_ptr<wl_event_queue, void (*)(wl_event_queue*)> queue_;
};

} // namespace extrema::icd
