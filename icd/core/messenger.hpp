#pragma once

#include "base/log.hpp"
#include "icd/core/object.hpp"

namespace extrema::icd {

/// A callback of the application. While it lives, it hears the errors and warnings that concern its instance, and those
/// that concern none in particular. They may come on any thread, one at a time.
class Messenger : public ObjectOf<VkDebugUtilsMessengerEXT> {
public:
    Messenger(Audience instance, const VkDebugUtilsMessengerCreateInfoEXT& info);

    /// Waits for a callback that is under way.
    ~Messenger();

    static void submit(Audience audience, VkDebugUtilsMessageSeverityFlagBitsEXT severity,
                       VkDebugUtilsMessageTypeFlagsEXT types, const VkDebugUtilsMessengerCallbackDataEXT& data);

private:
    const Audience instance_;
    const VkDebugUtilsMessengerCreateInfoEXT info_;
    Messenger* next_ = nullptr;
};

} // namespace extrema::icd
