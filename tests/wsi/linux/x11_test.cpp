#include <sys/prctl.h>
#include <sys/wait.h>
#include <unistd.h>

#include <csignal>

#include "tests/wsi/presentation.hpp"

// After Catch, which Xlib's macros would break.
#include <X11/Xlib.h>
#include <xcb/xcb.h>

#include <vulkan/vulkan_xcb.h>
#include <vulkan/vulkan_xlib.h>

using namespace presentation;

namespace {

/// An Xvfb of the test's own, with one window on it.
class Desktop {
public:
    explicit Desktop(bool sharedMemory = true, int depth = 24, VkExtent2D extent = size)
        : extent(extent), depth_(depth) {
        int ends[2];
        REQUIRE(pipe(ends) == 0);
        const std::string reportTo = std::to_string(ends[1]);
        const std::string screenSize = "600x600x" + std::to_string(depth);
        server_ = fork();
        if (server_ == 0) {
            prctl(PR_SET_PDEATHSIG, SIGTERM);
            execlp("Xvfb", "Xvfb", "-displayfd", reportTo.c_str(), "-screen", "0", screenSize.c_str(), "-nolisten",
                   "tcp", "-terminate", "-extension", "GLX", sharedMemory ? "+extension" : "-extension", "MIT-SHM",
                   nullptr);
            _exit(127);
        }
        close(ends[1]);
        name = ":";
        for (char digit = 0; read(ends[0], &digit, 1) == 1 && digit != '\n';)
            name += digit;
        close(ends[0]);
        INFO("Xvfb must be installed");
        REQUIRE(name != ":");
        connection = xcb_connect(name.c_str(), nullptr);
        const xcb_screen_t* screen = xcb_setup_roots_iterator(xcb_get_setup(connection)).data;
        window = xcb_generate_id(connection);
        xcb_create_window(connection, 0, window, screen->root, 0, 0, extent.width, extent.height, 0,
                          XCB_WINDOW_CLASS_INPUT_OUTPUT, screen->root_visual, XCB_CW_BACK_PIXEL, &background);
        xcb_request_check(connection, xcb_map_window_checked(connection, window));
    }
    Desktop(const Desktop&) = delete;
    ~Desktop() {
        xcb_disconnect(connection);
        kill(server_, SIGTERM);
        waitpid(server_, nullptr, 0);
    }

    Surface makeSurface() const {
        return {
            VkXcbSurfaceCreateInfoKHR{VK_STRUCTURE_TYPE_XCB_SURFACE_CREATE_INFO_KHR, nullptr, 0, connection, window},
            vkCreateXcbSurfaceKHR};
    }

    /// In the visual's own layout.
    Pixels pixels() const {
        const std::unique_ptr<xcb_get_image_reply_t, void (*)(void*)> reply(
            xcb_get_image_reply(connection,
                                xcb_get_image(connection, XCB_IMAGE_FORMAT_Z_PIXMAP, window, 0, 0, extent.width,
                                              extent.height, (1U << depth_) - 1),
                                nullptr),
            std::free);
        const uint8_t* data = xcb_get_image_data(reply.get());
        const size_t pitch = xcb_get_image_data_length(reply.get()) / extent.height;
        const size_t pixelBytes = reply->depth == 16 ? 2 : 4;
        Pixels pixels(size_t{extent.width} * extent.height);
        for (size_t i = 0; i < pixels.size(); ++i)
            std::memcpy(&pixels[i], data + i / extent.width * pitch + i % extent.width * pixelBytes, pixelBytes);
        return pixels;
    }

    static constexpr uint32_t background = 0x1234;

    const VkExtent2D extent;
    std::string name;
    xcb_connection_t* connection = nullptr;
    xcb_window_t window = 0;

private:
    const int depth_;
    pid_t server_ = 0;
};

} // namespace

TEST_CASE("an XCB window shows each frame, with MIT-SHM and without", "[VK_KHR_xcb_surface]") {
    const VkExtent2D severalRequests = {512, 300};
    const Desktop desktop(GENERATE(true, false), 24, severalRequests);
    const Surface surface = desktop.makeSurface();
    const Swapchain swapchain(surface, {.extent = desktop.extent});
    for (uint32_t frame = 0; frame < 4; ++frame) {
        CHECK(swapchain.show(pattern(frame, desktop.extent)) == VK_SUCCESS);
        CHECK(countWrong(desktop.pixels(), pattern(frame, desktop.extent)) == 0);
    }
}

TEST_CASE("an Xlib window shows a frame", "[VK_KHR_xlib_surface]") {
    const Desktop desktop;
    const std::unique_ptr<Display, int (*)(Display*)> display(XOpenDisplay(desktop.name.c_str()), XCloseDisplay);
    const Surface surface(VkXlibSurfaceCreateInfoKHR{VK_STRUCTURE_TYPE_XLIB_SURFACE_CREATE_INFO_KHR, nullptr, 0,
                                                     display.get(), desktop.window},
                          vkCreateXlibSurfaceKHR);
    CHECK(Swapchain(surface).show(pattern()) == VK_SUCCESS);
    CHECK(countWrong(desktop.pixels(), pattern()) == 0);
}

TEST_CASE("the regions that are said to have changed are shown", "[VK_KHR_incremental_present]") {
    const Desktop desktop;
    const Surface surface = desktop.makeSurface();
    const Swapchain swapchain(surface);
    Pixels pixels = pattern();
    swapchain.show(pixels);
    pixels[7 * size.width + 5] = 0xff123456;
    const VkRectLayerKHR changed = {{5, 7}, {1, 1}, 0};
    const VkPresentRegionKHR region = {1, &changed};
    VkPresentRegionsKHR regions = {VK_STRUCTURE_TYPE_PRESENT_REGIONS_KHR, nullptr, 1, &region};
    CHECK(swapchain.show(pixels, &regions) == VK_SUCCESS);
    CHECK(countWrong(desktop.pixels(), pixels) == 0);
}

TEST_CASE("a UNORM swapchain shows what was drawn through an sRGB view", "[VK_KHR_swapchain_mutable_format]") {
    const Desktop desktop;
    const Surface surface = desktop.makeSurface();
    const VkFormat formats[] = {VK_FORMAT_B8G8R8A8_UNORM, VK_FORMAT_B8G8R8A8_SRGB};
    const VkImageFormatListCreateInfo list = {VK_STRUCTURE_TYPE_IMAGE_FORMAT_LIST_CREATE_INFO, nullptr, 2, formats};
    const Swapchain swapchain(surface, {.flags = VK_SWAPCHAIN_CREATE_MUTABLE_FORMAT_BIT_KHR, .next = &list});
    Owned<VkImageView> view;
    swapchain.present([&](VkCommandBuffer commands, VkImage image) {
        const VkImageViewCreateInfo viewInfo = {.sType = VK_STRUCTURE_TYPE_IMAGE_VIEW_CREATE_INFO,
                                                .image = image,
                                                .viewType = VK_IMAGE_VIEW_TYPE_2D,
                                                .format = formats[1],
                                                .subresourceRange = {VK_IMAGE_ASPECT_COLOR_BIT, 0, 1, 0, 1}};
        view = create(test::device(), viewInfo, vkCreateImageView, vkDestroyImageView);
        const VkRenderingAttachmentInfo color = {.sType = VK_STRUCTURE_TYPE_RENDERING_ATTACHMENT_INFO,
                                                 .imageView = view,
                                                 .imageLayout = VK_IMAGE_LAYOUT_GENERAL,
                                                 .loadOp = VK_ATTACHMENT_LOAD_OP_CLEAR,
                                                 .clearValue = {{{1, 0.25F, 0, 1}}}};
        const VkRenderingInfo rendering = {.sType = VK_STRUCTURE_TYPE_RENDERING_INFO,
                                           .renderArea = {{}, size},
                                           .layerCount = 1,
                                           .colorAttachmentCount = 1,
                                           .pColorAttachments = &color};
        vkCmdBeginRendering(commands, &rendering);
        vkCmdEndRendering(commands);
    });
    // 255 * (1.055 * 0.25^(1 / 2.4) - 0.055) = 136.96
    CHECK(desktop.pixels().back() == (0xff0000 | 137 << 8));
}

TEST_CASE("a frame leaves the rest of a wider X window alone") {
    const Desktop desktop(GENERATE(true, false), 24, {size.width + 40, size.height});
    const Surface surface = desktop.makeSurface();
    Swapchain(surface).show(pattern());
    Pixels expected = pattern(0, desktop.extent);
    for (size_t i = 0; i < expected.size(); ++i)
        if (i % desktop.extent.width >= size.width)
            expected[i] = Desktop::background;
    CHECK(countWrong(desktop.pixels(), expected) == 0);
}

TEST_CASE("an X window of any depth shows every format that is offered without a surface",
          "[VK_GOOGLE_surfaceless_query]") {
    const auto [depth, yellow] = GENERATE(table<int, uint32_t>({{16, 0xffe0}, {24, 0xffff00}, {30, 0x3ffffc00}}));
    const VkExtent2D odd = {33, 7};
    const Desktop desktop(false, depth, odd);
    const Surface surface = desktop.makeSurface();
    for (const VkFormat format : surfacelessFormats) {
        CAPTURE(depth, format);
        const Swapchain swapchain(surface, {.format = format, .extent = odd});
        swapchain.showColor({.float32 = {0, 0, 1, 1}});
        CHECK(swapchain.showColor({.float32 = {1, 1, 0, 1}}) == VK_SUCCESS);
        CHECK(desktop.pixels() == Pixels(size_t{odd.width} * odd.height, yellow));
    }
}

TEST_CASE("the next acquire reports that an X window was resized, or destroyed") {
    const Desktop desktop;
    const Surface surface = desktop.makeSurface();
    const Swapchain swapchain(surface);
    CHECK(swapchain.show(pattern()) == VK_SUCCESS);
    const uint32_t width = 99;
    xcb_configure_window(desktop.connection, desktop.window, XCB_CONFIG_WINDOW_WIDTH, &width);
    uint32_t index = 0;
    CHECK(swapchain.acquire(index) == VK_SUBOPTIMAL_KHR);
    CHECK(swapchain.show(pattern()) == VK_SUBOPTIMAL_KHR);
    VkSurfaceCapabilitiesKHR capabilities{};
    check(vkGetPhysicalDeviceSurfaceCapabilitiesKHR(test::device().physical(), surface, &capabilities));
    CHECK(capabilities.currentExtent.width == width);

    xcb_destroy_window(desktop.connection, desktop.window);
    CHECK(swapchain.acquire(index) == VK_ERROR_SURFACE_LOST_KHR);
    CHECK(xcb_poll_for_event(desktop.connection) == nullptr);
}
