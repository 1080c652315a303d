// Surfaces and swapchains for the tests of every window system.
#pragma once

#include <filesystem>
#include <functional>

#include "tests/support/support.hpp"

namespace presentation {

using namespace client;

constexpr VkExtent2D size = {128, 50}; // The driver pads rows of this width.

constexpr VkFormat surfacelessFormats[] = {
    VK_FORMAT_B8G8R8A8_SRGB,      VK_FORMAT_B8G8R8A8_UNORM,           VK_FORMAT_R8G8B8A8_SRGB,
    VK_FORMAT_R8G8B8A8_UNORM,     VK_FORMAT_A2B10G10R10_UNORM_PACK32, VK_FORMAT_A2R10G10B10_UNORM_PACK32,
    VK_FORMAT_R5G6B5_UNORM_PACK16};

/// Pixels as 0xAARRGGBB, row by row.
using Pixels = std::vector<uint32_t>;

/// Opaque. It differs from row to row, from column to column and from frame to frame.
Pixels pattern(uint32_t frame = 0, VkExtent2D extent = size);

Pixels readPixels(const std::string& png);

/// How many of the pixels differ in colour, whatever their alpha.
size_t countWrong(const Pixels& shown, const Pixels& expected);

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

struct SwapchainOptions {
    VkFormat format = VK_FORMAT_B8G8R8A8_UNORM;
    VkColorSpaceKHR colorSpace = VK_COLOR_SPACE_SRGB_NONLINEAR_KHR;
    VkExtent2D extent = size;
    VkPresentModeKHR mode = VK_PRESENT_MODE_FIFO_KHR;
    VkCompositeAlphaFlagBitsKHR alpha = VK_COMPOSITE_ALPHA_OPAQUE_BIT_KHR;
    VkSwapchainKHR old = VK_NULL_HANDLE;
    VkSwapchainCreateFlagsKHR flags = 0;
    const void* next = nullptr;
};

class Swapchain {
public:
    explicit Swapchain(VkSurfaceKHR surface, const SwapchainOptions& options = {});

    operator VkSwapchainKHR() const { return handle_; }

    VkResult acquire(uint32_t& index, uint64_t timeout = UINT64_MAX) const;

    /// These return once the frame is shown. The first needs a format of 8-bit components.
    VkResult show(Pixels pixels, void* presentChain = nullptr) const;
    VkResult showColor(const VkClearColorValue& color) const;
    /// `paint` finds the image in the general layout.
    VkResult present(const std::function<void(VkCommandBuffer, VkImage)>& paint, void* chain = nullptr) const;

private:
    void awaitFence() const;

    SwapchainOptions options_;
    Owned<VkSwapchainKHR> handle_;
    Owned<VkFence> fence_;
    std::vector<VkImage> images_;
};

/// Its name is not ASCII.
class TemporaryFolder {
public:
    TemporaryFolder();
    TemporaryFolder(const TemporaryFolder&) = delete;
    ~TemporaryFolder();

    const std::filesystem::path path;
};

} // namespace presentation
