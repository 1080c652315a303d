// The driver's errors and warnings reach the application's debug messengers.
#include "tests/api/helpers.hpp"

using namespace client;
using Catch::Contains;
using Catch::StartsWith;
using test::Inbox;

namespace {

class Listener : public Inbox {
public:
    explicit Listener(const Device& device, VkDebugUtilsMessageSeverityFlagsEXT severities = everything)
        : instance_(device.instance()) {
        const VkDebugUtilsMessengerCreateInfoEXT info = createInfo(severities);
        check(reinterpret_cast<PFN_vkCreateDebugUtilsMessengerEXT>(vkGetInstanceProcAddr(
            instance_, "vkCreateDebugUtilsMessengerEXT"))(instance_, &info, nullptr, &messenger_));
    }
    ~Listener() { stop(); }
    Listener(const Listener&) = delete;
    Listener& operator=(const Listener&) = delete;

    void stop() {
        if (messenger_ != VK_NULL_HANDLE)
            reinterpret_cast<PFN_vkDestroyDebugUtilsMessengerEXT>(
                vkGetInstanceProcAddr(instance_, "vkDestroyDebugUtilsMessengerEXT"))(
                instance_, std::exchange(messenger_, VK_NULL_HANDLE), nullptr);
    }

private:
    VkInstance instance_;
    VkDebugUtilsMessengerEXT messenger_ = VK_NULL_HANDLE;
};

void copyPastTheEnd(const Device& device) {
    const Image image(device, {.width = 4, .height = 4});
    const Buffer buffer(device, 60);
    const Commands commands(device);
    commands.copy(image, buffer);
    CHECK(vkEndCommandBuffer(commands) == VK_ERROR_UNKNOWN);
}

} // namespace

TEST_CASE("An error goes to standard error, and to those messengers of its instance that ask for errors",
          "[VK_EXT_debug_utils]") {
    if (!test::inChild()) {
        CHECK_THAT(test::rerunInChild({}).standardError, Contains("extrema: vkCmdCopyImageToBuffer"));
        return;
    }
    const Device device;
    const Device other;
    const Listener listener(device);
    const Listener ofWarnings(device, Inbox::warning);
    const Listener ofTheOther(other);
    Listener destroyed(device);
    destroyed.stop();
    copyPastTheEnd(device);
    CHECK_THAT(listener.text, StartsWith("error: vkCmdCopyImageToBuffer"));
    CHECK(ofWarnings.text + ofTheOther.text + destroyed.text == "");
}

TEST_CASE("What the driver's threads find goes to the instance that they work for, and the IR to none",
          "[VK_EXT_debug_utils][threads]") {
    if (test::delegatedToChild({"EXTREMA_DEBUG=bounds,ir", "EXTREMA_THREADS=4"}))
        return;
    const Device device;
    const Device other;
    const Listener listener(device);
    const Listener ofTheOther(other);
    const test::Counter counter(device, "layout(binding = 0) buffer B { uint values[]; };"
                                        "void main() { if (gl_WorkGroupID.x == 99999) values[77] = 1; }");
    run(device, [&](Commands& commands) {
        commands.bind(counter.pipeline, {counter.set});
        commands.dispatch(100'000);
    });
    CHECK_THAT(listener.text, StartsWith("error: ") && Contains("binding 0") && !Contains("program"));

    Commands withoutItsSet(device);
    withoutItsSet.bind(counter.pipeline);
    withoutItsSet.dispatch(1);
    CHECK(test::resultOf([&] { withoutItsSet.submit(); }) == VK_ERROR_DEVICE_LOST);
    CHECK_THAT(listener.text, Contains("error: device lost"));
    CHECK(ofTheOther.text.empty());
}

TEST_CASE("Messengers in the chain of vkCreateInstance hear of a wrong setting, and of nothing later",
          "[VK_EXT_debug_utils]") {
    if (test::delegatedToChild({"EXTREMA_OVERRIDE=noSuchMember=1"}))
        return;
    Inbox first;
    Inbox second;
    const VkDebugUtilsMessengerCreateInfoEXT last = second.createInfo(Inbox::warning | Inbox::error);
    VkDebugUtilsMessengerCreateInfoEXT head = first.createInfo(Inbox::warning | Inbox::error);
    head.pNext = &last;
    const char* extension = VK_EXT_DEBUG_UTILS_EXTENSION_NAME;
    const VkInstanceCreateInfo info{
        VK_STRUCTURE_TYPE_INSTANCE_CREATE_INFO, &head, 0, nullptr, 0, nullptr, 1, &extension};
    VkInstance instance = VK_NULL_HANDLE;
    check(vkCreateInstance(&info, nullptr, &instance));
    copyPastTheEnd(Device());
    vkDestroyInstance(instance, nullptr);
    CHECK_THAT(first.text, Contains("warning: EXTREMA_OVERRIDE") && !Contains("vkCmdCopy"));
    CHECK(second.text == first.text);
}
