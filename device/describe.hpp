// From settings to a description: the defaults, then the profile, then the device file, then the overrides.
#pragma once

#include <string>
#include <vector>

#include "base/settings.hpp"
#include "device/description.hpp"

namespace extrema::device {

struct Request {
    Settings settings;
    std::string deviceFile; ///< As EXTREMA_DEVICE.
    std::string overrides;  ///< As EXTREMA_OVERRIDE.
};

struct Described {
    Description device;
    std::string profileName;             ///< The one that was taken from the device file.
    std::vector<std::string> shortfalls; ///< What it has and the driver cannot offer.
};

/// All that the driver can do, but for the memory type of sparse resources.
Description fullestDevice();

/// Complains of wrong overrides. Throws Error if the device file cannot be used.
Described describe(const Request& request, Complaint complain);

/// One line.
std::string summarizeShortfalls(const Described& described);

} // namespace extrema::device
