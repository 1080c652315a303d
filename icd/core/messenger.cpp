#include "icd/core/messenger.hpp"

#include <mutex>

#include "base/fork.hpp"

namespace extrema::icd {
namespace {

// Neither needs destroying, so both work until the process ends.
std::mutex mutex;
Messenger* first = nullptr;

const ForkReset afterFork([](void* /*unused*/) { new (&mutex) std::mutex; });

/// A callback must not call Vulkan. If one does, and that has something to say, it goes to standard error alone.
thread_local bool isInCallback = false;

void passOn(Audience audience, Severity severity, const char* text) {
    Messenger::submit(audience,
                      severity != Severity::Warning ? VK_DEBUG_UTILS_MESSAGE_SEVERITY_ERROR_BIT_EXT
                                                    : VK_DEBUG_UTILS_MESSAGE_SEVERITY_WARNING_BIT_EXT,
                      VK_DEBUG_UTILS_MESSAGE_TYPE_GENERAL_BIT_EXT |
                          (severity == Severity::Finding ? VK_DEBUG_UTILS_MESSAGE_TYPE_VALIDATION_BIT_EXT : 0),
                      {.sType = VK_STRUCTURE_TYPE_DEBUG_UTILS_MESSENGER_CALLBACK_DATA_EXT,
                       .pMessageIdName = "Extrema",
                       .pMessage = text});
}

} // namespace

Messenger::Messenger(Audience instance, const VkDebugUtilsMessengerCreateInfoEXT& info)
    : instance_(instance), info_(info) {
    setMessageSink(passOn);
    const std::lock_guard lock(mutex);
    next_ = std::exchange(first, this);
}

Messenger::~Messenger() {
    const std::lock_guard lock(mutex);
    Messenger** link = &first;
    while (*link != this)
        link = &(*link)->next_;
    *link = next_;
}

void Messenger::submit(Audience audience, VkDebugUtilsMessageSeverityFlagBitsEXT severity,
                       VkDebugUtilsMessageTypeFlagsEXT types, const VkDebugUtilsMessengerCallbackDataEXT& data) {
    if (isInCallback)
        return;
    const std::lock_guard lock(mutex);
    isInCallback = true;
    for (const Messenger* each = first; each != nullptr; each = each->next_) {
        const VkDebugUtilsMessengerCreateInfoEXT& info = each->info_;
        if ((audience != nullptr && audience != each->instance_) || (info.messageSeverity & severity) == 0 ||
            (info.messageType & types) == 0)
            continue;
        try {
            info.pfnUserCallback(severity, types, &data, info.pUserData);
        } catch (...) {
            // Some callbacks throw to fail a test, but the thread may be the driver's, or be handling a failure.
            logLine("a debug messenger's callback threw an exception, which is ignored");
        }
    }
    isInCallback = false;
}

} // namespace extrema::icd
