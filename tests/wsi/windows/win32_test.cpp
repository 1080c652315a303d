#include <windows.h>

#include "tests/wsi/presentation.hpp"

#include <vulkan/vulkan_win32.h>

using namespace presentation;

namespace {

/// Without a frame, so that all of it is client area.
class Window {
public:
    explicit Window(VkExtent2D extent = size)
        : extent(extent), handle(CreateWindowExW(WS_EX_TOPMOST, L"static", L"", WS_POPUP | WS_VISIBLE, 0, 0,
                                                 extent.width, extent.height, nullptr, nullptr, nullptr, nullptr)) {
        INFO("there must be a display");
        REQUIRE(handle);
        for (MSG message; PeekMessageW(&message, nullptr, 0, 0, PM_REMOVE);)
            DispatchMessageW(&message);
    }
    Window(const Window&) = delete;
    ~Window() { DestroyWindow(handle); }

    Surface makeSurface() const {
        return {VkWin32SurfaceCreateInfoKHR{VK_STRUCTURE_TYPE_WIN32_SURFACE_CREATE_INFO_KHR, nullptr, 0,
                                            GetModuleHandleW(nullptr), handle},
                CLIENT_FUNCTION(test::device(), vkCreateWin32SurfaceKHR)};
    }

    Pixels pixels() const {
        const HDC context = GetDC(handle);
        Pixels pixels;
        for (uint32_t i = 0; i < extent.width * extent.height; ++i) {
            const COLORREF color = GetPixel(context, i % extent.width, i / extent.width);
            pixels.push_back(GetRValue(color) << 16 | GetGValue(color) << 8 | GetBValue(color));
        }
        ReleaseDC(handle, context);
        return pixels;
    }

    const VkExtent2D extent;
    const HWND handle;
};

} // namespace

TEST_CASE("a Win32 window shows each format's codes", "[VK_KHR_win32_surface]") {
    const Window window;
    const Surface surface = window.makeSurface();
    uint32_t frame = 0;
    for (const VkFormat format : {VK_FORMAT_B8G8R8A8_UNORM, VK_FORMAT_B8G8R8A8_SRGB, VK_FORMAT_R8G8B8A8_SRGB}) {
        const Swapchain swapchain(surface, {.format = format});
        for (uint32_t step = 0; step < 3; ++step)
            CHECK(swapchain.show(pattern(++frame)) == VK_SUCCESS);
        CHECK(countWrong(window.pixels(), pattern(frame)) == 0);
    }
}

TEST_CASE("a frame leaves the rest of a larger Win32 window alone") {
    const Window window({size.width + 40, size.height + 3});
    const Surface surface = window.makeSurface();
    Pixels expected = window.pixels();
    Swapchain(surface).show(pattern());
    const Pixels frame = pattern();
    for (size_t i = 0; i < frame.size(); ++i)
        expected[i / size.width * window.extent.width + i % size.width] = frame[i];
    CHECK(countWrong(window.pixels(), expected) == 0);
}

TEST_CASE("the next acquire reports that a Win32 window was resized, or destroyed") {
    const Window window;
    const Surface surface = window.makeSurface();
    const Swapchain swapchain(surface);
    const auto resize = [&](int width, int height) {
        MoveWindow(window.handle, 0, 0, width, height, FALSE);
        VkSurfaceCapabilitiesKHR capabilities{};
        check(vkGetPhysicalDeviceSurfaceCapabilitiesKHR(test::device().physical(), surface, &capabilities));
        return std::vector{capabilities.currentExtent.width, capabilities.currentExtent.height};
    };
    CHECK(resize(99, 30) == std::vector{99U, 30U});
    uint32_t index = 0;
    CHECK(swapchain.acquire(index) == VK_SUBOPTIMAL_KHR);
    CHECK(resize(99, 0) == std::vector{0U, 0U});
    CHECK(swapchain.show(pattern()) == VK_SUBOPTIMAL_KHR);
    DestroyWindow(window.handle);
    CHECK(swapchain.acquire(index) == VK_ERROR_SURFACE_LOST_KHR);
}
