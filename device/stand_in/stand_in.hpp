// Makes a description say what another device says, as far as that is true of this driver.
#pragma once

#include "device/stand_in/wishes.hpp"

namespace extrema::device {

/// The device becomes the least one that meets the wishes and the specification, within `fullest`. It keeps its
/// identity, its behaviour, and the properties that neither of the two speaks of. Returns what it falls short in.
std::vector<std::string> standIn(Description& device, const Description& fullest, const Wishes& wishes);

/// How many of the wishes a device does not cover.
size_t countBeyond(const Description& fullest, const Wishes& wishes);

/// After a change: takes away what rested on something that is now gone.
void makeConsistent(Description& device);

/// Those of EXTREMA_PROFILE=minimum.
Wishes minimumWishes();

} // namespace extrema::device
