#pragma once

#include "icd/wsi/presenter.hpp"

struct wl_display;
struct wl_surface;

namespace extrema::icd {

/// Only a swapchain uses the connection, since the application may close it before it destroys the surface.
class WaylandWindow : public NativeWindow {
public:
    WaylandWindow(wl_display* display, wl_surface* surface) : display(display), surface(surface) {}

    std::optional<VkExtent2D> extent() const override { return {}; }
    std::vector<VkFormat> formats() const override;
    VkCompositeAlphaFlagsKHR compositeAlpha() const override;
    std::unique_ptr<Presenter> makePresenter(const VkSwapchainCreateInfoKHR& info) const override;

    wl_display* const display;
    wl_surface* const surface;
};

} // namespace extrema::icd
