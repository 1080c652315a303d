#include <sys/wait.h>
#include <unistd.h>

#include <csignal>
#include <filesystem>

#include "examples/client/picture.hpp"
#include "tests/support/support.hpp"

// After Catch, which Xlib's macros would break.
#include <X11/Xlib.h>
#include <xcb/xcb.h>

#include <vulkan/vulkan_xcb.h>
#include <vulkan/vulkan_xlib.h>

using namespace client;
namespace fs = std::filesystem;

namespace {

constexpr VkExtent2D size = {128, 50}; // The driver pads rows of this width.
constexpr VkClearColorValue orange = {.float32 = {1, 0.25F, 0, 1}};
constexpr uint32_t orangePixel = 0xff4000;

class Surface {
public:
    template <class Info, class Create>
    Surface(const Info& info, Create create) {
        check(create(test::device().instance(), &info, nullptr, &handle_));
    }
    Surface()
        : Surface(VkHeadlessSurfaceCreateInfoEXT{VK_STRUCTURE_TYPE_HEADLESS_SURFACE_CREATE_INFO_EXT},
                  CLIENT_FUNCTION(test::device(), vkCreateHeadlessSurfaceEXT)) {}
    Surface(const Surface&) = delete;
    ~Surface() { vkDestroySurfaceKHR(test::device().instance(), handle_, nullptr); }

    operator VkSurfaceKHR() const { return handle_; }

private:
    VkSurfaceKHR handle_ = VK_NULL_HANDLE;
};

class Swapchain {
public:
    explicit Swapchain(VkSurfaceKHR surface, VkSwapchainKHR old = VK_NULL_HANDLE)
        : handle_(create(test::device(),
                         VkSwapchainCreateInfoKHR{.sType = VK_STRUCTURE_TYPE_SWAPCHAIN_CREATE_INFO_KHR,
                                                  .surface = surface,
                                                  .minImageCount = 2,
                                                  .imageFormat = VK_FORMAT_B8G8R8A8_UNORM,
                                                  .imageExtent = size,
                                                  .imageArrayLayers = 1,
                                                  .imageUsage = VK_IMAGE_USAGE_TRANSFER_DST_BIT,
                                                  .preTransform = VK_SURFACE_TRANSFORM_IDENTITY_BIT_KHR,
                                                  .compositeAlpha = VK_COMPOSITE_ALPHA_OPAQUE_BIT_KHR,
                                                  .presentMode = VK_PRESENT_MODE_FIFO_KHR,
                                                  .oldSwapchain = old},
                         vkCreateSwapchainKHR, vkDestroySwapchainKHR)),
          fence_(create(test::device(), VkFenceCreateInfo{VK_STRUCTURE_TYPE_FENCE_CREATE_INFO}, vkCreateFence,
                        vkDestroyFence)) {
        uint32_t count = 0;
        check(vkGetSwapchainImagesKHR(test::device(), handle_, &count, nullptr));
        images_.resize(count);
        check(vkGetSwapchainImagesKHR(test::device(), handle_, &count, images_.data()));
    }

    operator VkSwapchainKHR() const { return handle_; }

    VkResult acquire(uint32_t& index, uint64_t timeout = UINT64_MAX) const {
        const VkResult result = vkAcquireNextImageKHR(test::device(), handle_, timeout, VK_NULL_HANDLE, fence_, &index);
        if (result == VK_SUCCESS || result == VK_SUBOPTIMAL_KHR)
            awaitFence();
        return result;
    }

    /// Returns once the frame is shown.
    VkResult show(const VkClearColorValue& color) const {
        uint32_t index = 0;
        if (const VkResult result = acquire(index); result < 0)
            return result;
        run(test::device(), [&](Commands& commands) {
            const VkImageSubresourceRange range = {VK_IMAGE_ASPECT_COLOR_BIT, 0, 1, 0, 1};
            const auto changeLayout = [&](VkImageLayout from, VkImageLayout to) {
                const VkImageMemoryBarrier barrier = {VK_STRUCTURE_TYPE_IMAGE_MEMORY_BARRIER,
                                                      nullptr,
                                                      VK_ACCESS_MEMORY_WRITE_BIT,
                                                      VK_ACCESS_MEMORY_WRITE_BIT,
                                                      from,
                                                      to,
                                                      0,
                                                      0,
                                                      images_[index],
                                                      range};
                vkCmdPipelineBarrier(commands, VK_PIPELINE_STAGE_TRANSFER_BIT, VK_PIPELINE_STAGE_TRANSFER_BIT, 0, 0,
                                     nullptr, 0, nullptr, 1, &barrier);
            };
            changeLayout(VK_IMAGE_LAYOUT_UNDEFINED, VK_IMAGE_LAYOUT_GENERAL);
            vkCmdClearColorImage(commands, images_[index], VK_IMAGE_LAYOUT_GENERAL, &color, 1, &range);
            changeLayout(VK_IMAGE_LAYOUT_GENERAL, VK_IMAGE_LAYOUT_PRESENT_SRC_KHR);
        });
        const VkSwapchainPresentFenceInfoEXT fence = {VK_STRUCTURE_TYPE_SWAPCHAIN_PRESENT_FENCE_INFO_EXT, nullptr, 1,
                                                      fence_.address()};
        const VkPresentInfoKHR info = {
            VK_STRUCTURE_TYPE_PRESENT_INFO_KHR, &fence, 0, nullptr, 1, handle_.address(), &index};
        const VkResult result = vkQueuePresentKHR(test::device().queue(), &info);
        awaitFence();
        return result;
    }

private:
    void awaitFence() const {
        check(vkWaitForFences(test::device(), 1, fence_.address(), VK_TRUE, UINT64_MAX));
        check(vkResetFences(test::device(), 1, fence_.address()));
    }

    Owned<VkSwapchainKHR> handle_;
    Owned<VkFence> fence_;
    std::vector<VkImage> images_;
};

/// An Xvfb of the test's own, with one window on it.
class Desktop {
public:
    explicit Desktop(bool sharedMemory = true) {
        int ends[2];
        REQUIRE(pipe(ends) == 0);
        const std::string reportTo = std::to_string(ends[1]);
        server_ = fork();
        if (server_ == 0) {
            execlp("Xvfb", "Xvfb", "-displayfd", reportTo.c_str(), "-screen", "0", "256x256x24", "-nolisten", "tcp",
                   "-terminate", "-extension", "GLX", sharedMemory ? "+extension" : "-extension", "MIT-SHM", nullptr);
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
        xcb_create_window(connection, 0, window, screen->root, 0, 0, size.width, size.height, 0,
                          XCB_WINDOW_CLASS_INPUT_OUTPUT, screen->root_visual, 0, nullptr);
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

    bool isFilledWith(uint32_t rgb) const {
        xcb_get_image_reply_t* reply = xcb_get_image_reply(
            connection,
            xcb_get_image(connection, XCB_IMAGE_FORMAT_Z_PIXMAP, window, 0, 0, size.width, size.height, 0xffffff),
            nullptr);
        const auto* pixels = reinterpret_cast<const uint32_t*>(xcb_get_image_data(reply));
        const bool filled = std::count(pixels, pixels + size.width * size.height, rgb) == size.width * size.height;
        std::free(reply);
        return filled;
    }

    std::string name;
    xcb_connection_t* connection = nullptr;
    xcb_window_t window = 0;

private:
    pid_t server_ = 0;
};

class TemporaryFolder {
public:
    TemporaryFolder() { fs::create_directory(path); }
    TemporaryFolder(const TemporaryFolder&) = delete;
    ~TemporaryFolder() { fs::remove_all(path); }

    const fs::path path = fs::temp_directory_path() / ("extrema-test-" + std::to_string(getpid()));
};

} // namespace

TEST_CASE("an XCB window shows each frame, with MIT-SHM and without") {
    const Desktop desktop(GENERATE(true, false));
    const Surface surface = desktop.makeSurface();
    const Swapchain swapchain(surface);
    for (uint32_t blue = 0; blue < 5; ++blue) {
        CHECK(swapchain.show({.float32 = {1, 0.25F, static_cast<float>(blue) / 255, 1}}) == VK_SUCCESS);
        CHECK(desktop.isFilledWith(orangePixel + blue));
    }
}

TEST_CASE("an Xlib window shows a frame") {
    const Desktop desktop;
    const std::unique_ptr<Display, int (*)(Display*)> display(XOpenDisplay(desktop.name.c_str()), XCloseDisplay);
    const Surface surface(VkXlibSurfaceCreateInfoKHR{VK_STRUCTURE_TYPE_XLIB_SURFACE_CREATE_INFO_KHR, nullptr, 0,
                                                     display.get(), desktop.window},
                          vkCreateXlibSurfaceKHR);
    CHECK(Swapchain(surface).show(orange) == VK_SUCCESS);
    CHECK(desktop.isFilledWith(orangePixel));
}

TEST_CASE("a resized window makes its swapchain suboptimal, and a destroyed one loses its surface") {
    const Desktop desktop;
    const Surface surface = desktop.makeSurface();
    const Swapchain swapchain(surface);
    const uint32_t width = 99;
    xcb_configure_window(desktop.connection, desktop.window, XCB_CONFIG_WINDOW_WIDTH, &width);
    swapchain.show(orange);
    CHECK(swapchain.show(orange) == VK_SUBOPTIMAL_KHR);
    VkSurfaceCapabilitiesKHR capabilities{};
    check(vkGetPhysicalDeviceSurfaceCapabilitiesKHR(test::device().physical(), surface, &capabilities));
    CHECK(capabilities.currentExtent.width == width);

    xcb_destroy_window(desktop.connection, desktop.window);
    swapchain.show(orange);
    CHECK(swapchain.show(orange) == VK_ERROR_SURFACE_LOST_KHR);
    CHECK(xcb_poll_for_event(desktop.connection) == nullptr);
}

TEST_CASE("an image is acquired once until it is released, and not at all from a retired swapchain") {
    const Surface surface;
    const Swapchain swapchain(surface);
    uint32_t first = 0;
    uint32_t second = 0;
    uint32_t third = 0;
    REQUIRE(swapchain.acquire(first) == VK_SUCCESS);
    REQUIRE(swapchain.acquire(second, 0) == VK_SUCCESS);
    CHECK(first != second);
    CHECK(swapchain.acquire(third, 0) == VK_NOT_READY);
    CHECK(swapchain.acquire(third, 1000) == VK_TIMEOUT);

    const uint32_t both[] = {first, second};
    const VkReleaseSwapchainImagesInfoEXT release = {VK_STRUCTURE_TYPE_RELEASE_SWAPCHAIN_IMAGES_INFO_EXT, nullptr,
                                                     swapchain, 2, both};
    check(CLIENT_FUNCTION(test::device(), vkReleaseSwapchainImagesEXT)(test::device(), &release));
    CHECK(swapchain.acquire(third, 0) == VK_SUCCESS);

    const Swapchain successor(surface, swapchain);
    CHECK(swapchain.acquire(third) == VK_ERROR_OUT_OF_DATE_KHR);
    CHECK(successor.show(orange) == VK_SUCCESS);
}

TEST_CASE("EXTREMA_DEBUG=frames writes each presented frame as a PNG") {
    if (test::delegatedToChild({"EXTREMA_DEBUG=frames"}))
        return;
    const Surface surface;
    const TemporaryFolder folder;
    fs::current_path(folder.path);
    const Swapchain swapchain(surface);
    swapchain.show({});
    swapchain.show(orange);
    CHECK(std::distance(fs::directory_iterator("."), {}) == 2);
    const Picture picture = readPng("extrema-" + std::to_string(getpid()) + "-00001.png");
    REQUIRE(picture.rgba.size() == size.width * size.height * 4);
    CHECK(std::vector(picture.rgba.end() - 4, picture.rgba.end()) == std::vector<uint8_t>{255, 64, 0, 255});
}

TEST_CASE("the driver is linked to no X library and to no LLVM") {
    const std::string libraries =
        test::runProgram({"ldd", test::buildFolder() + "/libvulkan_extrema.so"}).standardOutput;
    CHECK_THAT(libraries, Catch::Contains("libc.so") && !Catch::Contains("libxcb") && !Catch::Contains("libX11") &&
                              !Catch::Contains("LLVM"));
}

TEST_CASE("an installed tree runs the example after it is moved") {
    const TemporaryFolder folder;
    REQUIRE(
        test::runProgram({EXTREMA_CMAKE, "--install", test::buildFolder(), "--prefix", folder.path / "first"}).status ==
        0);
    fs::rename(folder.path / "first", folder.path / "moved");
    const std::string manifest = folder.path / "moved/share/vulkan/icd.d/extrema_icd.json";
    // With this tier, a compiler module that was left behind would draw a warning.
    const test::ChildResult example =
        test::runProgram({folder.path / "moved/bin/extrema-example", folder.path},
                         {"VK_DRIVER_FILES=" + manifest, "VK_ICD_FILENAMES=" + manifest, "EXTREMA_TIER=compile"});
    CHECK(example.status == 0);
    CHECK(example.standardError.empty());
}
