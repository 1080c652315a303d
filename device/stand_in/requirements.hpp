// The least that the specification demands of a device, given its version, extensions and features. A profile lists
// only what it adds to that, and an exporter only what it knows of.
#pragma once

#include "device/stand_in/wishes.hpp"

namespace extrema::device {

/// "Feature Requirements". It leaves alone what the wishes state, and what `fullest` lacks.
void addRequiredFeatures(Description& device, const Description& fullest, const Wishes& wishes);

/// Clears the features that neither the device's version nor its extensions have a place for.
void dropUnreachableFeatures(Description& device);

/// "Limit Requirements", for the core's members. Those of extensions are not in it.
std::map<const Member*, Value> requiredLimits(const Description& device);

/// "Required Format Support".
void addRequiredFormats(Description& device);

/// Format features that belong to an extension or a feature. Exporters and profiles often leave them out, so where
/// the wishes never name one, it follows from what it depends on.
void addImpliedFormatFeatures(Description& device, const Wishes& wishes);
void dropHiddenFormatFeatures(Description& device);

/// The feature that promises a compressed format, or null.
const char* compressionFeatureOf(const formats::Format& format);

} // namespace extrema::device
