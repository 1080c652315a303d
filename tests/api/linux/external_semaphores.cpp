// Semaphores that devices and processes share through a file descriptor.
#include <fcntl.h>
#include <unistd.h>

#include <cstdlib>

#include "tests/api/helpers.hpp"

using namespace client;

namespace {

constexpr auto opaque = VK_EXTERNAL_SEMAPHORE_HANDLE_TYPE_OPAQUE_FD_BIT;
constexpr uint64_t moment = 5'000'000;

Owned<VkSemaphore> makeBinary(VkDevice device, VkExternalSemaphoreHandleTypeFlags types = 0) {
    const VkExportSemaphoreCreateInfo exported{VK_STRUCTURE_TYPE_EXPORT_SEMAPHORE_CREATE_INFO, nullptr, types};
    return create(device, VkSemaphoreCreateInfo{VK_STRUCTURE_TYPE_SEMAPHORE_CREATE_INFO, &exported}, vkCreateSemaphore,
                  vkDestroySemaphore);
}

int exportFile(const Device& device, VkSemaphore semaphore) {
    const VkSemaphoreGetFdInfoKHR info{VK_STRUCTURE_TYPE_SEMAPHORE_GET_FD_INFO_KHR, nullptr, semaphore, opaque};
    int file = -1;
    check(CLIENT_FUNCTION(device, vkGetSemaphoreFdKHR)(device, &info, &file));
    return file;
}

VkResult importFile(const Device& device, VkSemaphore semaphore, int file, VkSemaphoreImportFlags flags = 0) {
    const VkImportSemaphoreFdInfoKHR info{
        VK_STRUCTURE_TYPE_IMPORT_SEMAPHORE_FD_INFO_KHR, nullptr, semaphore, flags, opaque, file};
    return CLIENT_FUNCTION(device, vkImportSemaphoreFdKHR)(device, &info);
}

/// The value is for whichever is a timeline. Either may be null.
void relay(const Device& device, VkSemaphore from, VkSemaphore to, uint64_t value = 1) {
    const VkSemaphoreSubmitInfo wait{VK_STRUCTURE_TYPE_SEMAPHORE_SUBMIT_INFO, nullptr, from, value,
                                     VK_PIPELINE_STAGE_2_ALL_COMMANDS_BIT};
    VkSemaphoreSubmitInfo signal = wait;
    signal.semaphore = to;
    const VkSubmitInfo2 info{
        VK_STRUCTURE_TYPE_SUBMIT_INFO_2, nullptr, 0, from ? 1U : 0U, &wait, 0, nullptr, to ? 1U : 0U, &signal};
    check(vkQueueSubmit2(device.queue(), 1, &info, VK_NULL_HANDLE));
}

void signalFromHost(VkDevice device, VkSemaphore timeline, uint64_t value = 1) {
    const VkSemaphoreSignalInfo info{VK_STRUCTURE_TYPE_SEMAPHORE_SIGNAL_INFO, nullptr, timeline, value};
    check(vkSignalSemaphore(device, &info));
}

} // namespace

TEST_CASE("Binary semaphores can be shared as opaque descriptors, and no others", "[VK_KHR_external_semaphore_fd]") {
    const auto features = [](VkSemaphoreType type, VkExternalSemaphoreHandleTypeFlagBits handle) {
        const VkSemaphoreTypeCreateInfo kind{VK_STRUCTURE_TYPE_SEMAPHORE_TYPE_CREATE_INFO, nullptr, type};
        const VkPhysicalDeviceExternalSemaphoreInfo info{VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_EXTERNAL_SEMAPHORE_INFO,
                                                         &kind, handle};
        VkExternalSemaphoreProperties properties{VK_STRUCTURE_TYPE_EXTERNAL_SEMAPHORE_PROPERTIES};
        vkGetPhysicalDeviceExternalSemaphoreProperties(test::device().physical(), &info, &properties);
        return properties.externalSemaphoreFeatures;
    };
    CHECK(features(VK_SEMAPHORE_TYPE_BINARY, opaque) ==
          (VK_EXTERNAL_SEMAPHORE_FEATURE_EXPORTABLE_BIT | VK_EXTERNAL_SEMAPHORE_FEATURE_IMPORTABLE_BIT));
    CHECK(features(VK_SEMAPHORE_TYPE_TIMELINE, opaque) == 0);
    CHECK(features(VK_SEMAPHORE_TYPE_BINARY, VK_EXTERNAL_SEMAPHORE_HANDLE_TYPE_SYNC_FD_BIT) == 0);
}

TEST_CASE("A device waits for another's signal, each time", "[VK_KHR_external_semaphore_fd][threads]") {
    const Device& first = test::device();
    const Device second;
    const auto gate = test::makeTimeline(first);
    const auto done = test::makeTimeline(second);
    const auto original = makeBinary(first, opaque);
    const auto copy = makeBinary(second);
    check(importFile(second, copy, exportFile(first, original)));
    for (uint64_t round = 1; round <= 3; round++) {
        relay(first, gate, original, round);
        relay(second, copy, done, round);
        CHECK(test::waitFor(second, done, round, moment) == VK_TIMEOUT);
        signalFromHost(first, gate, round);
        CHECK(test::waitFor(second, done, round) == VK_SUCCESS);
    }
    check(vkQueueWaitIdle(first.queue()));
}

TEST_CASE("A temporary payload lasts for one wait", "[VK_KHR_external_semaphore_fd]") {
    const Device& first = test::device();
    const Device second;
    const auto gate = test::makeTimeline(first);
    const auto done = test::makeTimeline(second);
    const auto pending = makeBinary(first, opaque);
    const auto signaled = makeBinary(first, opaque);
    const auto copy = makeBinary(second);
    relay(first, VK_NULL_HANDLE, signaled);
    relay(first, gate, pending);
    check(importFile(second, copy, exportFile(first, pending)));
    check(importFile(second, copy, exportFile(first, signaled), VK_SEMAPHORE_IMPORT_TEMPORARY_BIT));
    relay(second, copy, done, 1);
    relay(second, copy, done, 2);
    CHECK(test::waitFor(second, done, 1) == VK_SUCCESS);
    CHECK(test::waitFor(second, done, 2, moment) == VK_TIMEOUT);
    signalFromHost(first, gate);
    CHECK(test::waitFor(second, done, 2) == VK_SUCCESS);
    check(vkQueueWaitIdle(first.queue()));
}

TEST_CASE("A payload outlives its semaphore, and crosses to another process", "[VK_KHR_external_semaphore_fd]") {
    const Device& device = test::device();
    if (test::inChild()) {
        const auto copy = makeBinary(device);
        const auto done = test::makeTimeline(device);
        const char* file = std::getenv("SEMAPHORE_FILE");
        REQUIRE(file != nullptr);
        check(importFile(device, copy, std::stoi(file)));
        relay(device, copy, done);
        CHECK(test::waitFor(device, done, 1) == VK_SUCCESS);
        return;
    }
    auto original = makeBinary(device, opaque);
    relay(device, VK_NULL_HANDLE, original);
    check(vkQueueWaitIdle(device.queue()));
    const int file = exportFile(device, original);
    original = {};
    fcntl(file, F_SETFD, 0);
    CHECK(test::rerunInChild({"SEMAPHORE_FILE=" + std::to_string(file)}).status == 0);
    close(file);
}

TEST_CASE("An import takes the descriptor over only if it is a semaphore's", "[VK_KHR_external_semaphore_fd]") {
    const Device& device = test::device();
    const auto original = makeBinary(device, opaque);
    auto copy = makeBinary(device);
    CHECK(test::resultOf([&] { exportFile(device, copy); }) != VK_SUCCESS);
    const int other = open("/dev/null", O_RDWR | O_CLOEXEC);
    CHECK(importFile(device, copy, other) == VK_ERROR_INVALID_EXTERNAL_HANDLE);
    CHECK(close(other) == 0);

    const int file = exportFile(device, original);
    CHECK(importFile(device, test::makeTimeline(device), file) == VK_ERROR_INVALID_EXTERNAL_HANDLE);
    CHECK(importFile(device, copy, file) == VK_SUCCESS);
    copy = {};
    CHECK(fcntl(file, F_GETFD) == -1);
}
