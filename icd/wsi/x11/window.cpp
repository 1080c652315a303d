#include "icd/wsi/x11/window.hpp"

#include "icd/wsi/surface.hpp"

namespace extrema::icd {
namespace {

/// The formats whose texels are a visual's pixels.
std::vector<VkFormat> matchingFormats(const xcb_visualtype_t& visual, uint32_t depth) {
    if (visual._class != XCB_VISUAL_CLASS_TRUE_COLOR && visual._class != XCB_VISUAL_CLASS_DIRECT_COLOR)
        return {};
    if (depth >= 24 && visual.red_mask == 0xff0000)
        return {VK_FORMAT_B8G8R8A8_SRGB, VK_FORMAT_B8G8R8A8_UNORM};
    if (depth >= 24 && visual.red_mask == 0xff)
        return {VK_FORMAT_R8G8B8A8_SRGB, VK_FORMAT_R8G8B8A8_UNORM};
    if (depth >= 30 && visual.red_mask == 0x3ff00000)
        return {VK_FORMAT_A2R10G10B10_UNORM_PACK32};
    if (depth >= 30 && visual.red_mask == 0x3ff)
        return {VK_FORMAT_A2B10G10R10_UNORM_PACK32};
    if (depth == 16 && visual.red_mask == 0xf800)
        return {VK_FORMAT_R5G6B5_UNORM_PACK16};
    return {};
}

std::vector<VkFormat> formatsOfVisual(xcb_connection_t* connection, xcb_visualid_t id) {
    const Xcb& x = xcb();
    const xcb_setup_t* setup = x.get_setup(connection);
    if (!setup || setup->image_byte_order != XCB_IMAGE_ORDER_LSB_FIRST)
        return {};
    for (auto screen = x.setup_roots_iterator(setup); screen.rem; x.screen_next(&screen))
        for (auto depth = x.screen_allowed_depths_iterator(screen.data); depth.rem; x.depth_next(&depth))
            for (auto visual = x.depth_visuals_iterator(depth.data); visual.rem; x.visualtype_next(&visual))
                if (visual.data->visual_id == id)
                    return matchingFormats(*visual.data, depth.data->depth);
    return {};
}

} // namespace

std::optional<xcb_get_geometry_reply_t> X11Window::queryGeometry() const {
    const auto reply = awaitReply(connection, xcb().get_geometry(connection, id), xcb().get_geometry_reply);
    return reply ? std::optional(*reply) : std::nullopt;
}

xcb_get_geometry_reply_t X11Window::geometry() const {
    if (const auto reply = queryGeometry())
        return *reply;
    throw Failure{VK_ERROR_SURFACE_LOST_KHR};
}

std::optional<VkExtent2D> X11Window::extent() const {
    const xcb_get_geometry_reply_t reply = geometry();
    return VkExtent2D{reply.width, reply.height};
}

std::vector<VkFormat> X11Window::formats() const {
    const auto attributes =
        awaitReply(connection, xcb().get_window_attributes(connection, id), xcb().get_window_attributes_reply);
    if (!attributes)
        throw Failure{VK_ERROR_SURFACE_LOST_KHR};
    return formatsOfVisual(connection, attributes->visual);
}

VkCompositeAlphaFlagsKHR X11Window::compositeAlpha() const {
    return VK_COMPOSITE_ALPHA_INHERIT_BIT_KHR |
           (geometry().depth == 32 ? VK_COMPOSITE_ALPHA_PRE_MULTIPLIED_BIT_KHR : VK_COMPOSITE_ALPHA_OPAQUE_BIT_KHR);
}

VkResult vkCreateXcbSurfaceKHR(VkInstance instance, const VkXcbSurfaceCreateInfoKHR* info,
                               const VkAllocationCallbacks* callbacks, VkSurfaceKHR* surface) {
    return create<Surface>(instance, callbacks, surface, std::make_unique<X11Window>(info->connection, info->window));
}

VkResult vkCreateXlibSurfaceKHR(VkInstance instance, const VkXlibSurfaceCreateInfoKHR* info,
                                const VkAllocationCallbacks* callbacks, VkSurfaceKHR* surface) {
    return create<Surface>(
        instance, callbacks, surface,
        std::make_unique<X11Window>(connectionOf(info->dpy), static_cast<xcb_window_t>(info->window)));
}

VkBool32 vkGetPhysicalDeviceXcbPresentationSupportKHR(VkPhysicalDevice, uint32_t, xcb_connection_t* connection,
                                                      xcb_visualid_t visual) {
    return !formatsOfVisual(connection, visual).empty();
}

VkBool32 vkGetPhysicalDeviceXlibPresentationSupportKHR(VkPhysicalDevice, uint32_t, Display* display, VisualID visual) {
    return !formatsOfVisual(connectionOf(display), static_cast<xcb_visualid_t>(visual)).empty();
}

} // namespace extrema::icd
