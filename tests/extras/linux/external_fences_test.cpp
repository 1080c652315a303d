// Fences that devices and processes share through a file descriptor.
#include <fcntl.h>
#include <unistd.h>

#include <cstdlib>
#include <thread>

#include "tests/support/support.hpp"

using namespace client;

namespace {

constexpr auto opaqueFence = VK_EXTERNAL_FENCE_HANDLE_TYPE_OPAQUE_FD_BIT;

Owned<VkFence> makeFence(VkDevice device, VkExternalFenceHandleTypeFlags types = 0, VkFenceCreateFlags flags = 0) {
    const VkExportFenceCreateInfo exported{VK_STRUCTURE_TYPE_EXPORT_FENCE_CREATE_INFO, nullptr, types};
    return create(device, VkFenceCreateInfo{VK_STRUCTURE_TYPE_FENCE_CREATE_INFO, &exported, flags}, vkCreateFence,
                  vkDestroyFence);
}

int exportFence(const Device& device, VkFence fence) {
    const VkFenceGetFdInfoKHR info{VK_STRUCTURE_TYPE_FENCE_GET_FD_INFO_KHR, nullptr, fence, opaqueFence};
    int file = -1;
    check(CLIENT_FUNCTION(device, vkGetFenceFdKHR)(device, &info, &file));
    return file;
}

VkResult importFence(const Device& device, VkFence fence, int file, VkFenceImportFlags flags = 0) {
    const VkImportFenceFdInfoKHR info{
        VK_STRUCTURE_TYPE_IMPORT_FENCE_FD_INFO_KHR, nullptr, fence, flags, opaqueFence, file};
    return CLIENT_FUNCTION(device, vkImportFenceFdKHR)(device, &info);
}

} // namespace

TEST_CASE("Fences can be shared as opaque descriptors, and no others", "[VK_KHR_external_fence_fd]") {
    const auto features = [](VkExternalFenceHandleTypeFlagBits type) {
        const VkPhysicalDeviceExternalFenceInfo info{VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_EXTERNAL_FENCE_INFO, nullptr,
                                                     type};
        VkExternalFenceProperties properties{VK_STRUCTURE_TYPE_EXTERNAL_FENCE_PROPERTIES};
        vkGetPhysicalDeviceExternalFenceProperties(test::device().physical(), &info, &properties);
        return properties.externalFenceFeatures;
    };
    CHECK(features(opaqueFence) ==
          (VK_EXTERNAL_FENCE_FEATURE_EXPORTABLE_BIT | VK_EXTERNAL_FENCE_FEATURE_IMPORTABLE_BIT));
    CHECK(features(VK_EXTERNAL_FENCE_HANDLE_TYPE_SYNC_FD_BIT) == 0);
}

TEST_CASE("Two devices see each other's signals and resets of a fence", "[VK_KHR_external_fence_fd][threads]") {
    const Device& first = test::device();
    const Device second;
    const auto original = makeFence(first, opaqueFence);
    const auto copy = makeFence(second);
    const auto never = makeFence(second);
    check(importFence(second, copy, exportFence(first, original)));
    const VkFence either[] = {never, copy};
    for (int round = 0; round < 3; ++round) {
        CHECK(vkGetFenceStatus(first, original) == VK_NOT_READY);
        CHECK(vkWaitForFences(second, 1, copy.address(), VK_TRUE, 2'000'000) == VK_TIMEOUT);
        std::thread signaller([&] { vkQueueSubmit(first.queue(), 0, nullptr, original); });
        CHECK(vkWaitForFences(second, 2, either, VK_FALSE, UINT64_MAX) == VK_SUCCESS);
        signaller.join();
        CHECK(vkWaitForFences(second, 2, either, VK_TRUE, 0) == VK_TIMEOUT);
        check(vkResetFences(second, 1, copy.address()));
    }
}

TEST_CASE("A reset ends a temporary import, and leaves the imported payload alone", "[VK_KHR_external_fence_fd]") {
    const Device& device = test::device();
    const auto original = makeFence(device, opaqueFence, VK_FENCE_CREATE_SIGNALED_BIT);
    const auto borrower = makeFence(device);
    check(importFence(device, borrower, exportFence(device, original), VK_FENCE_IMPORT_TEMPORARY_BIT));
    CHECK(vkGetFenceStatus(device, borrower) == VK_SUCCESS);
    check(vkResetFences(device, 1, borrower.address()));
    CHECK(vkGetFenceStatus(device, borrower) == VK_NOT_READY);
    CHECK(vkGetFenceStatus(device, original) == VK_SUCCESS);
}

TEST_CASE("Another process signals a shared fence", "[VK_KHR_external_fence_fd]") {
    const Device& device = test::device();
    const auto fence = makeFence(device, opaqueFence);
    if (test::inChild()) {
        const char* file = std::getenv("SHARED_FENCE");
        REQUIRE(file != nullptr);
        check(importFence(device, fence, std::stoi(file)));
        check(vkQueueSubmit(device.queue(), 0, nullptr, fence));
        check(vkQueueWaitIdle(device.queue()));
        return;
    }
    const int file = exportFence(device, fence);
    fcntl(file, F_SETFD, 0);
    test::rerunInChild({"SHARED_FENCE=" + std::to_string(file)});
    close(file);
    CHECK(vkGetFenceStatus(device, fence) == VK_SUCCESS);
}

TEST_CASE("A descriptor that is not a fence's is refused, and stays open", "[VK_KHR_external_fence_fd]") {
    const int file = open("/dev/null", O_RDWR | O_CLOEXEC);
    CHECK(importFence(test::device(), makeFence(test::device()), file) == VK_ERROR_INVALID_EXTERNAL_HANDLE);
    CHECK(close(file) == 0);
}
