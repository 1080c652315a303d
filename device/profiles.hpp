#pragma once

#include "base/settings.hpp"
#include "device/description.hpp"

namespace extrema::device {

/// Takes from the description what the profile and the debugging options give up.
void applyProfile(Description& device, const Settings& settings);

} // namespace extrema::device
