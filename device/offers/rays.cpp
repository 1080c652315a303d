// The features and properties of ray tracing.
#include "device/defaults.hpp"

namespace extrema::device {

void offerRays(Features& /*f*/, Properties& /*p*/) {}

} // namespace extrema::device
