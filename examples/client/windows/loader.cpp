// Takes the place of the Vulkan loader, which MinGW does not come with and which under Wine forwards to the host's.
// It opens the driver that VK_DRIVER_FILES names, and every command jumps straight into that.
#include <filesystem>
#include <fstream>
#include <mutex>

#include "base/vulkan.hpp"

#include <windows.h>

// commands.inc has CLIENT_COMMAND(name) for each command that the headers declare, but for those written out below.
extern "C" {
#define CLIENT_COMMAND(name)                                                                                           \
    [[gnu::used]] PFN_vkVoidFunction target_##name = nullptr;                                                          \
    asm(".text\n.globl " #name "\n" #name ": jmp *target_" #name "(%rip)");
#include "commands.inc"
#undef CLIENT_COMMAND
}

namespace {

namespace fs = std::filesystem;

/// Empty if there is no such manifest.
fs::path libraryOfManifest() {
    wchar_t manifest[4096] = {};
    GetEnvironmentVariableW(L"VK_DRIVER_FILES", manifest, std::size(manifest));
    std::string text;
    std::getline(std::ifstream(fs::path(manifest)), text, '\0');
    constexpr std::string_view key = "\"library_path\"";
    const size_t found = text.find(key);
    if (found == std::string::npos)
        return {};
    std::u8string path;
    for (size_t i = text.find('"', found + key.size()) + 1; text.at(i) != '"'; ++i)
        path += static_cast<char8_t>(text[i] == '\\' ? text.at(++i) : text[i]);
    return fs::absolute(fs::path(manifest).parent_path() / path);
}

PFN_vkGetInstanceProcAddr openDriver() {
    const HMODULE library = LoadLibraryW(libraryOfManifest().c_str());
    const auto find = [&](const char* name) { return reinterpret_cast<void*>(GetProcAddress(library, name)); };
    const auto negotiate = reinterpret_cast<VkResult (*)(uint32_t*)>(find("vk_icdNegotiateLoaderICDInterfaceVersion"));
    uint32_t version = 5;
    if (library == nullptr || negotiate == nullptr || negotiate(&version) != VK_SUCCESS)
        return nullptr;
    return reinterpret_cast<PFN_vkGetInstanceProcAddr>(find("vk_icdGetInstanceProcAddr"));
}

/// The driver has the same functions for every instance, but gives only those that an instance has enabled.
void findCommands(VkInstance instance) {
    static constexpr std::pair<const char*, PFN_vkVoidFunction*> commands[] = {
#define CLIENT_COMMAND(name) {#name, &target_##name},
#include "commands.inc"
#undef CLIENT_COMMAND
    };
    static std::mutex mutex;
    const std::lock_guard lock(mutex);
    for (const auto& [name, target] : commands)
        if (*target == nullptr)
            *target = vkGetInstanceProcAddr(instance, name);
}

template <class Function, class... Arguments>
VkResult callGlobal(const char* name, Arguments... arguments) {
    const auto function = reinterpret_cast<Function>(vkGetInstanceProcAddr(VK_NULL_HANDLE, name));
    return function != nullptr ? function(arguments...) : VK_ERROR_INCOMPATIBLE_DRIVER;
}

} // namespace

PFN_vkVoidFunction vkGetInstanceProcAddr(VkInstance instance, const char* name) {
    static const PFN_vkGetInstanceProcAddr lookUp = openDriver();
    return lookUp != nullptr ? lookUp(instance, name) : nullptr;
}

VkResult vkCreateInstance(const VkInstanceCreateInfo* info, const VkAllocationCallbacks* callbacks,
                          VkInstance* instance) {
    const VkResult result = callGlobal<PFN_vkCreateInstance>(__func__, info, callbacks, instance);
    if (result == VK_SUCCESS)
        findCommands(*instance);
    return result;
}

VkResult vkEnumerateInstanceExtensionProperties(const char* layer, uint32_t* count, VkExtensionProperties* properties) {
    return callGlobal<PFN_vkEnumerateInstanceExtensionProperties>(__func__, layer, count, properties);
}

VkResult vkEnumerateInstanceLayerProperties(uint32_t* count, VkLayerProperties* properties) {
    return callGlobal<PFN_vkEnumerateInstanceLayerProperties>(__func__, count, properties);
}

VkResult vkEnumerateInstanceVersion(uint32_t* version) {
    return callGlobal<PFN_vkEnumerateInstanceVersion>(__func__, version);
}
