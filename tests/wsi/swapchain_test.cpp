// What needs no window.
#include "tests/wsi/presentation.hpp"

using namespace presentation;
namespace fs = std::filesystem;

TEST_CASE("an image is acquired once until it is released, and not at all from a retired swapchain",
          "[VK_KHR_surface][VK_KHR_swapchain][VK_EXT_headless_surface][VK_EXT_swapchain_maintenance1]"
          "[swapchainMaintenance1]") {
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

    const Swapchain successor(surface, {.old = swapchain});
    CHECK(swapchain.acquire(third) == VK_ERROR_OUT_OF_DATE_KHR);
    CHECK(successor.show(pattern()) == VK_SUCCESS);
}

TEST_CASE("a swapchain of no size, or of too great a size, is refused") {
    const Surface surface;
    CHECK_THROWS_WITH(Swapchain(surface, {.extent = {0, 0}}), Catch::Contains("INITIALIZATION_FAILED"));
    CHECK_THROWS_WITH(Swapchain(surface, {.extent = {16385, 1}}), Catch::Contains("INITIALIZATION_FAILED"));
}

TEST_CASE("a surface names the modes that a swapchain may switch to, the one asked about first",
          "[VK_EXT_surface_maintenance1][VK_KHR_get_surface_capabilities2][VK_KHR_surface_protected_capabilities]") {
    const Surface surface;
    const VkSurfacePresentModeEXT mode = {VK_STRUCTURE_TYPE_SURFACE_PRESENT_MODE_EXT, nullptr,
                                          VK_PRESENT_MODE_MAILBOX_KHR};
    const VkPhysicalDeviceSurfaceInfo2KHR info = {VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_SURFACE_INFO_2_KHR, &mode, surface};
    VkPresentModeKHR modes[8];
    VkSurfaceProtectedCapabilitiesKHR protection = {VK_STRUCTURE_TYPE_SURFACE_PROTECTED_CAPABILITIES_KHR, nullptr,
                                                    VK_TRUE};
    VkSurfacePresentModeCompatibilityEXT compatible = {VK_STRUCTURE_TYPE_SURFACE_PRESENT_MODE_COMPATIBILITY_EXT,
                                                       &protection, std::size(modes), modes};
    VkSurfaceCapabilities2KHR capabilities = {VK_STRUCTURE_TYPE_SURFACE_CAPABILITIES_2_KHR, &compatible};
    check(vkGetPhysicalDeviceSurfaceCapabilities2KHR(test::device().physical(), &info, &capabilities));
    CHECK(compatible.presentModeCount == 4);
    CHECK(modes[0] == VK_PRESENT_MODE_MAILBOX_KHR);
    CHECK(protection.supportsProtected == VK_FALSE);
}

TEST_CASE("KHR_swapchain_maintenance1 comes with the instance extension that it needs",
          "[VK_KHR_surface_maintenance1][VK_KHR_swapchain_maintenance1]") {
    // An older loader would hide the instance extension.
    if (test::delegatedToChild({"VK_LOADER_DISABLE_INST_EXT_FILTER=1"}))
        return;
    REQUIRE(test::device().hasExtension("VK_KHR_swapchain_maintenance1"));
    const Surface surface;
    const Swapchain swapchain(surface);
    uint32_t indices[2];
    for (uint32_t& index : indices)
        REQUIRE(swapchain.acquire(index) == VK_SUCCESS);
    const VkReleaseSwapchainImagesInfoKHR release = {VK_STRUCTURE_TYPE_RELEASE_SWAPCHAIN_IMAGES_INFO_EXT, nullptr,
                                                     swapchain, 1, &indices[1]};
    check(CLIENT_FUNCTION(test::device(), vkReleaseSwapchainImagesKHR)(test::device(), &release));
    uint32_t again = 0;
    CHECK(swapchain.acquire(again, 0) == VK_SUCCESS);
    CHECK(again == indices[1]);
}

TEST_CASE("EXTREMA_DEBUG=frames writes each presented frame as a PNG") {
    if (test::delegatedToChild({"EXTREMA_DEBUG=frames"}))
        return;
    const Surface surface;
    const TemporaryFolder folder;
    fs::current_path(folder.path);
    const Swapchain swapchain(surface, {.format = VK_FORMAT_B8G8R8A8_SRGB});
    swapchain.show(pattern(0));
    swapchain.show(pattern(1));
    std::vector<std::string> names;
    for (const fs::directory_entry& file : fs::directory_iterator("."))
        names.push_back(file.path().filename().string());
    std::ranges::sort(names);
    REQUIRE(names.size() == 2);
    CHECK_THAT(names[1], Catch::Matches("extrema-[0-9]+-00001.png"));
    CHECK(countWrong(readPixels(names[1]), pattern(1)) == 0);
    fs::current_path(folder.path.parent_path());
}

TEST_CASE("HDR metadata is accepted, and presentation goes on", "[VK_EXT_hdr_metadata]") {
    const Surface surface;
    const Swapchain swapchain(surface);
    VkSwapchainKHR handle = swapchain;
    const VkHdrMetadataEXT metadata{.sType = VK_STRUCTURE_TYPE_HDR_METADATA_EXT, .maxLuminance = 1000};
    CLIENT_FUNCTION(test::device(), vkSetHdrMetadataEXT)(test::device(), 1, &handle, &metadata);
    CHECK(swapchain.show(pattern()) == VK_SUCCESS);
}

TEST_CASE("the Nth presentation goes out of date, and a new swapchain works") {
    if (test::delegatedToChild({"EXTREMA_FAULT=out-of-date=2"}))
        return;
    const Surface surface;
    const Swapchain swapchain(surface);
    CHECK(swapchain.show(pattern()) == VK_SUCCESS);
    CHECK(swapchain.show(pattern()) == VK_ERROR_OUT_OF_DATE_KHR);
    uint32_t index = 0;
    CHECK(swapchain.acquire(index) == VK_ERROR_OUT_OF_DATE_KHR);
    CHECK(Swapchain(surface, {.old = swapchain}).show(pattern()) == VK_SUCCESS);
}
