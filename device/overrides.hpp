// EXTREMA_OVERRIDE.
#pragma once

#include <string_view>

#include "base/settings.hpp"
#include "device/description.hpp"

namespace extrema::device {

/// Applies each entry that is right and within `fullest`, and complains of each of the others.
void applyOverrides(Description& device, const Description& fullest, std::string_view text, Complaint complain);

} // namespace extrema::device
