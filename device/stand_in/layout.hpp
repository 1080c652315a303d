// A stand-in's queue families and memory. Each function notes what it leaves out.
#pragma once

#include "device/stand_in/wishes.hpp"

namespace extrema::device {

/// Without wishes, there is one queue that does everything.
void takeQueueFamilies(Description& device, const Wishes& wishes, std::vector<std::string>& shortfalls);

/// Without wishes, the memory stays as it is.
void takeMemory(Description& device, const Wishes& wishes, std::vector<std::string>& shortfalls);

} // namespace extrema::device
