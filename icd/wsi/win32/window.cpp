// Frames go to the window through GDI, which sends it no message, so presenting never waits for its thread.
#include "icd/wsi/platform.hpp"

#include "base/assert.hpp"
#include "icd/wsi/surface.hpp"

namespace extrema::icd {
namespace {

/// Nothing, if the window is gone.
std::optional<VkExtent2D> clientExtent(HWND window) {
    RECT area{};
    if (!GetClientRect(window, &area))
        return {};
    // The extent "must have both width and height greater than 0, or both of them 0".
    if (area.right <= 0 || area.bottom <= 0)
        return VkExtent2D{0, 0};
    return VkExtent2D{static_cast<uint32_t>(area.right), static_cast<uint32_t>(area.bottom)};
}

class Win32Presenter : public Presenter {
public:
    explicit Win32Presenter(HWND window) : window_(window) {}

    VkResult status(VkExtent2D imageExtent) const override {
        const std::optional<VkExtent2D> extent = clientExtent(window_);
        return extent ? compareExtents(*extent, imageExtent) : VK_ERROR_SURFACE_LOST_KHR;
    }

    VkResult present(const PixelMemory&, const formats::Surface& image) override {
        constexpr uint32_t pixelBytes = 4;
        EXTREMA_ASSERT(formats::describe(image.format).blockBytes == pixelBytes);
        // The bitmap takes in the rows' padding, and a negative height puts its first row at the top.
        const BITMAPINFO bitmap = {{.biSize = sizeof(BITMAPINFOHEADER),
                                    .biWidth = static_cast<LONG>(image.rowPitch / pixelBytes),
                                    .biHeight = -static_cast<LONG>(image.height),
                                    .biPlanes = 1,
                                    .biBitCount = 8 * pixelBytes,
                                    .biCompression = BI_RGB}};
        const HDC context = GetDC(window_);
        if (!context)
            return VK_ERROR_SURFACE_LOST_KHR;
        SetDIBitsToDevice(context, 0, 0, image.width, image.height, 0, 0, 0, image.height, image.data, &bitmap,
                          DIB_RGB_COLORS);
        GdiFlush();
        ReleaseDC(window_, context);
        return VK_SUCCESS;
    }

private:
    const HWND window_;
};

class Win32Window : public NativeWindow {
public:
    explicit Win32Window(HWND window) : window_(window) {}

    std::optional<VkExtent2D> extent() const override {
        if (const std::optional<VkExtent2D> extent = clientExtent(window_))
            return extent;
        throw Failure{VK_ERROR_SURFACE_LOST_KHR};
    }

    std::vector<VkFormat> formats() const override {
        return {VK_FORMAT_B8G8R8A8_SRGB, VK_FORMAT_B8G8R8A8_UNORM, VK_FORMAT_R8G8B8A8_SRGB, VK_FORMAT_R8G8B8A8_UNORM};
    }

    VkCompositeAlphaFlagsKHR compositeAlpha() const override { return VK_COMPOSITE_ALPHA_OPAQUE_BIT_KHR; }

    std::unique_ptr<Presenter> makePresenter(const VkSwapchainCreateInfoKHR&) const override {
        if (!IsWindow(window_))
            throw Failure{VK_ERROR_SURFACE_LOST_KHR};
        return std::make_unique<Win32Presenter>(window_);
    }

private:
    const HWND window_;
};

} // namespace

VkResult vkCreateWin32SurfaceKHR(VkInstance instance, const VkWin32SurfaceCreateInfoKHR* info,
                                 const VkAllocationCallbacks* callbacks, VkSurfaceKHR* surface) {
    return create<Surface>(instance, callbacks, surface, std::make_unique<Win32Window>(info->hwnd));
}

VkBool32 vkGetPhysicalDeviceWin32PresentationSupportKHR(VkPhysicalDevice, uint32_t) {
    return VK_TRUE;
}

} // namespace extrema::icd
