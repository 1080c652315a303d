// The default device, which offers all that the driver can do.
#pragma once

#include "device/description.hpp"

namespace extrema::device {

Features defaultFeatures();
Properties defaultProperties();

} // namespace extrema::device
