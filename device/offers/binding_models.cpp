// The features and properties of descriptor buffers and heaps, generated commands and commands on addresses.
#include "device/defaults.hpp"

namespace extrema::device {

void offerBindingModels(Features& /*f*/, Properties& /*p*/) {}

} // namespace extrema::device
