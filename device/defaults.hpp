// The default device, which offers all that the driver can do.
#pragma once

#include "device/description.hpp"

namespace extrema::device {

Features defaultFeatures();
Properties defaultProperties();

// The families of extensions that set their features and properties together, in device/offers/.
void offerRays(Features& f, Properties& p);
void offerBindingModels(Features& f, Properties& p);
void offerSparseResources(Features& f, Properties& p);
void offerRasterization(Features& f, Properties& p);

} // namespace extrema::device
