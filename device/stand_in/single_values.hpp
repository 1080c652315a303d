// The overrides that change what the device offers: apiVersion, an extension, a feature, a limit or a property.
#pragma once

#include <string_view>

#include "device/description.hpp"

namespace extrema::device {

/// In any letter case, and with or without underscores.
bool isSettable(std::string_view name);

/// For a settable name. Throws Error, and changes nothing, if the value is wrong or would not be true.
void setSingleValue(Description& device, const Description& fullest, std::string_view name, std::string_view text);

} // namespace extrema::device
