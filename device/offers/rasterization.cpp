// The features and properties of mesh shaders, and of the extensions of rasterization and blending.
#include "device/defaults.hpp"

namespace extrema::device {

void offerRasterization(Features& /*f*/, Properties& /*p*/) {}

} // namespace extrema::device
