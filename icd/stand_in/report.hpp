// Reports of what an application uses beyond the device that the driver stands in for. The command goes on.
#pragma once

#include <string>

#include "device/members.hpp"

namespace extrema::icd {

/// `what` is the application's value by name, and `limit` a member of the description.
class Checker {
public:
    explicit Checker(const char* command) : command_(command) {}

    void atMost(const char* what, device::Number value, const char* limit, size_t element = 0) const;
    void atLeast(const char* what, uint64_t value, const char* limit) const;
    void multipleOf(const char* what, uint64_t value, const char* limit) const;

    /// `names` is for device::hasAnyOf().
    void needs(bool isUsed, const char* what, device::Words names) const;

    /// `use` is a member of formats::Features.
    void formatHas(VkFormat format, VkFormatFeatureFlags2 formats::Features::*use,
                   VkFormatFeatureFlags2 features) const;

    /// Says each thing once, and only the first few about one `subject`.
    void report(const std::string& subject, const std::string& text) const;

private:
    const char* command_;
};

std::string nameOfFormat(VkFormat format);

} // namespace extrema::icd
