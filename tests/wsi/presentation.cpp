#include "tests/wsi/presentation.hpp"

#include <random>

#include "examples/client/picture.hpp"

namespace presentation {

namespace fs = std::filesystem;

Pixels pattern(uint32_t frame, VkExtent2D extent) {
    Pixels pixels;
    for (uint32_t y = 0; y < extent.height; ++y)
        for (uint32_t x = 0; x < extent.width; ++x)
            pixels.push_back(0xff000000 | x % 251 << 16 | y % 251 << 8 | (200 + frame) % 251);
    return pixels;
}

Pixels readPixels(const std::string& png) {
    const std::vector<uint8_t> rgba = readPng(png).rgba;
    Pixels pixels;
    for (size_t i = 0; i < rgba.size(); i += 4)
        pixels.push_back(uint32_t{rgba[i + 3]} << 24 | rgba[i] << 16 | rgba[i + 1] << 8 | rgba[i + 2]);
    return pixels;
}

size_t countWrong(const Pixels& shown, const Pixels& expected) {
    REQUIRE(shown.size() == expected.size());
    size_t wrong = 0;
    for (size_t i = 0; i < shown.size(); ++i)
        wrong += ((shown[i] ^ expected[i]) & 0xffffff) != 0;
    return wrong;
}

Swapchain::Swapchain(VkSurfaceKHR surface, const SwapchainOptions& options)
    : options_(options), handle_(create(test::device(),
                                        VkSwapchainCreateInfoKHR{.sType = VK_STRUCTURE_TYPE_SWAPCHAIN_CREATE_INFO_KHR,
                                                                 .pNext = options.next,
                                                                 .flags = options.flags,
                                                                 .surface = surface,
                                                                 .minImageCount = 2,
                                                                 .imageFormat = options.format,
                                                                 .imageColorSpace = options.colorSpace,
                                                                 .imageExtent = options.extent,
                                                                 .imageArrayLayers = 1,
                                                                 .imageUsage = VK_IMAGE_USAGE_TRANSFER_DST_BIT |
                                                                               VK_IMAGE_USAGE_COLOR_ATTACHMENT_BIT,
                                                                 .preTransform = VK_SURFACE_TRANSFORM_IDENTITY_BIT_KHR,
                                                                 .compositeAlpha = options.alpha,
                                                                 .presentMode = options.mode,
                                                                 .oldSwapchain = options.old},
                                        vkCreateSwapchainKHR, vkDestroySwapchainKHR)),
      fence_(create(test::device(), VkFenceCreateInfo{VK_STRUCTURE_TYPE_FENCE_CREATE_INFO}, vkCreateFence,
                    vkDestroyFence)) {
    uint32_t count = 0;
    check(vkGetSwapchainImagesKHR(test::device(), handle_, &count, nullptr));
    images_.resize(count);
    check(vkGetSwapchainImagesKHR(test::device(), handle_, &count, images_.data()));
}

VkResult Swapchain::acquire(uint32_t& index, uint64_t timeout) const {
    const VkResult result = vkAcquireNextImageKHR(test::device(), handle_, timeout, VK_NULL_HANDLE, fence_, &index);
    if (result == VK_SUCCESS || result == VK_SUBOPTIMAL_KHR)
        awaitFence();
    return result;
}

VkResult Swapchain::show(Pixels pixels, void* presentChain) const {
    if (options_.format == VK_FORMAT_R8G8B8A8_UNORM || options_.format == VK_FORMAT_R8G8B8A8_SRGB)
        for (uint32_t& pixel : pixels)
            pixel = (pixel & 0xff00ff00) | (pixel >> 16 & 0xff) | (pixel & 0xff) << 16;
    const Buffer buffer(test::device(), pixels);
    const VkBufferImageCopy whole = {.imageSubresource = {VK_IMAGE_ASPECT_COLOR_BIT, 0, 0, 1},
                                     .imageExtent = {options_.extent.width, options_.extent.height, 1}};
    return present(
        [&](VkCommandBuffer commands, VkImage image) {
            vkCmdCopyBufferToImage(commands, buffer, image, VK_IMAGE_LAYOUT_GENERAL, 1, &whole);
        },
        presentChain);
}

VkResult Swapchain::showColor(const VkClearColorValue& color) const {
    const VkImageSubresourceRange whole = {VK_IMAGE_ASPECT_COLOR_BIT, 0, 1, 0, 1};
    return present(
        [&](VkCommandBuffer commands, VkImage image) {
            vkCmdClearColorImage(commands, image, VK_IMAGE_LAYOUT_GENERAL, &color, 1, &whole);
        },
        nullptr);
}

VkResult Swapchain::present(const std::function<void(VkCommandBuffer, VkImage)>& paint, void* chain) const {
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
            vkCmdPipelineBarrier(commands, VK_PIPELINE_STAGE_ALL_COMMANDS_BIT, VK_PIPELINE_STAGE_ALL_COMMANDS_BIT, 0, 0,
                                 nullptr, 0, nullptr, 1, &barrier);
        };
        changeLayout(VK_IMAGE_LAYOUT_UNDEFINED, VK_IMAGE_LAYOUT_GENERAL);
        paint(commands, images_[index]);
        changeLayout(VK_IMAGE_LAYOUT_GENERAL, VK_IMAGE_LAYOUT_PRESENT_SRC_KHR);
    });
    const VkSwapchainPresentFenceInfoEXT fence = {VK_STRUCTURE_TYPE_SWAPCHAIN_PRESENT_FENCE_INFO_EXT, chain, 1,
                                                  fence_.address()};
    const VkPresentInfoKHR info = {
        VK_STRUCTURE_TYPE_PRESENT_INFO_KHR, &fence, 0, nullptr, 1, handle_.address(), &index};
    const VkResult result = vkQueuePresentKHR(test::device().queue(), &info);
    awaitFence();
    return result;
}

void Swapchain::awaitFence() const {
    check(vkWaitForFences(test::device(), 1, fence_.address(), VK_TRUE, UINT64_MAX));
    check(vkResetFences(test::device(), 1, fence_.address()));
}

TemporaryFolder::TemporaryFolder()
    : path(fs::temp_directory_path() / u8"extrema-\u00e9\u753b-" += std::to_string(std::random_device()())) {
    fs::create_directory(path);
}

TemporaryFolder::~TemporaryFolder() {
    std::error_code ignored;
    fs::remove_all(path, ignored);
}

} // namespace presentation
