// An application that opens the driver itself, and gives the loader no more than vk_icdGetInstanceProcAddr.
#include "tests/api/linux/process.hpp"

using namespace client;

namespace {

PFN_vkGetInstanceProcAddr openDriver() {
    void* library = dlopen(test::libraryPath().c_str(), RTLD_NOW);
    REQUIRE(library != nullptr);
    return reinterpret_cast<PFN_vkGetInstanceProcAddr>(dlsym(library, "vk_icdGetInstanceProcAddr"));
}

} // namespace

#define FROM_DRIVER(instance, name) reinterpret_cast<PFN_##name>(getAddress(instance, #name))

TEST_CASE("The driver speaks loader interface 7, whose functions all come from vk_icdGetInstanceProcAddr") {
    if (test::delegatedToChild({}))
        return;
    const PFN_vkGetInstanceProcAddr getAddress = openDriver();
    const auto negotiate =
        reinterpret_cast<VkResult (*)(uint32_t*)>(getAddress(nullptr, "vk_icdNegotiateLoaderICDInterfaceVersion"));
    REQUIRE(negotiate != nullptr);
    for (const uint32_t offered : {3U, 5U, 7U, 9U}) {
        uint32_t version = offered;
        CHECK(negotiate(&version) == VK_SUCCESS);
        CHECK(version == std::min(offered, 7U));
    }
    CHECK(getAddress(nullptr, "vk_icdGetPhysicalDeviceProcAddr") != nullptr);
}

TEST_CASE("The loader takes the driver through VK_LUNARG_direct_driver_loading") {
    uint32_t loaderVersion = 0;
    check(vkEnumerateInstanceVersion(&loaderVersion));
    if (loaderVersion < VK_MAKE_API_VERSION(0, 1, 3, 250)) {
        SUCCEED("Debian 12's loader lists the extension, but ignores it");
        return;
    }
    if (test::delegatedToChild({}))
        return;
    const VkDirectDriverLoadingInfoLUNARG driver{VK_STRUCTURE_TYPE_DIRECT_DRIVER_LOADING_INFO_LUNARG, nullptr, 0,
                                                 openDriver()};
    const VkDirectDriverLoadingListLUNARG list{VK_STRUCTURE_TYPE_DIRECT_DRIVER_LOADING_LIST_LUNARG, nullptr,
                                               VK_DIRECT_DRIVER_LOADING_MODE_EXCLUSIVE_LUNARG, 1, &driver};
    const char* extension = VK_LUNARG_DIRECT_DRIVER_LOADING_EXTENSION_NAME;
    const VkInstanceCreateInfo info{
        VK_STRUCTURE_TYPE_INSTANCE_CREATE_INFO, &list, 0, nullptr, 0, nullptr, 1, &extension};
    selectDriver(test::buildFolder() + "/no-such-driver.json");
    VkInstance instance = VK_NULL_HANDLE;
    REQUIRE(vkCreateInstance(&info, nullptr, &instance) == VK_SUCCESS);
    uint32_t count = 1;
    VkPhysicalDevice device = VK_NULL_HANDLE;
    REQUIRE(vkEnumeratePhysicalDevices(instance, &count, &device) == VK_SUCCESS);
    VkPhysicalDeviceProperties properties{};
    vkGetPhysicalDeviceProperties(device, &properties);
    CHECK_THAT(properties.deviceName, Catch::StartsWith("Extrema"));
    vkDestroyInstance(instance, nullptr);
}

TEST_CASE("Without a loader, the driver passes a submitted message to the messengers", "[VK_EXT_debug_utils]") {
    if (test::delegatedToChild({}))
        return;
    const PFN_vkGetInstanceProcAddr getAddress = openDriver();
    const char* extension = VK_EXT_DEBUG_UTILS_EXTENSION_NAME;
    const VkInstanceCreateInfo info{
        VK_STRUCTURE_TYPE_INSTANCE_CREATE_INFO, nullptr, 0, nullptr, 0, nullptr, 1, &extension};
    VkInstance instance = VK_NULL_HANDLE;
    check(FROM_DRIVER(nullptr, vkCreateInstance)(&info, nullptr, &instance));
    test::Inbox inbox;
    const VkDebugUtilsMessengerCreateInfoEXT listening = inbox.createInfo();
    VkDebugUtilsMessengerEXT messenger = VK_NULL_HANDLE;
    check(FROM_DRIVER(instance, vkCreateDebugUtilsMessengerEXT)(instance, &listening, nullptr, &messenger));
    const VkDebugUtilsMessengerCallbackDataEXT data{.sType = VK_STRUCTURE_TYPE_DEBUG_UTILS_MESSENGER_CALLBACK_DATA_EXT,
                                                    .pMessage = "100%s mine"};
    for (const auto type :
         {VK_DEBUG_UTILS_MESSAGE_TYPE_GENERAL_BIT_EXT, VK_DEBUG_UTILS_MESSAGE_TYPE_PERFORMANCE_BIT_EXT})
        FROM_DRIVER(instance, vkSubmitDebugUtilsMessageEXT)(instance, test::Inbox::warning, type, &data);
    CHECK(inbox.text == "warning: 100%s mine\n");
    FROM_DRIVER(instance, vkDestroyDebugUtilsMessengerEXT)(instance, messenger, nullptr);
    FROM_DRIVER(instance, vkDestroyInstance)(instance, nullptr);
}
