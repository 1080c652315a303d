#pragma once

#include "base/settings.hpp"
#include "device/description.hpp"

namespace extrema::device {

/// The conformance profile.
void suitToCts(Description& device);

/// Those of the weakest and minimum profiles, and those that EXTREMA_DEBUG names.
void applyWeaknesses(Description& device, const Settings& settings);

} // namespace extrema::device
