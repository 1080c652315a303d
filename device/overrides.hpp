// EXTREMA_OVERRIDE: members of the description, set by their names in the specification.
#pragma once

#include <string_view>

#include "base/settings.hpp"
#include "device/generated/capabilities.hpp"

namespace extrema::device {

/// The text is `name=value,...`. An entry that is wrong gets a complaint and changes nothing; the others apply in
/// order.
void applyOverrides(Properties& properties, std::string_view text, Complaint complain);

} // namespace extrema::device
