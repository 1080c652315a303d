// The features and properties of sparse resources, and of further kinds of views and filters.
#include "device/defaults.hpp"

namespace extrema::device {

void offerSparseResources(Features& /*f*/, Properties& /*p*/) {}

} // namespace extrema::device
