// Vulkan Profiles JSON files: which profile is meant, and which capabilities make it up.
#pragma once

#include "device/stand_in/wishes.hpp"

namespace extrema::device {

/// `setting` is a path, perhaps with # and a profile's name after it. Of alternative capabilities it takes the first
/// that `fullest` comes nearest to. Throws Error, with the file, the place and the cause.
Wishes readProfileFile(const std::string& setting, const Description& fullest);

/// The same for a file's contents. It opens no file, so they must hold every profile that is required.
Wishes readProfileText(std::string_view bytes, const std::string& profile, const Description& fullest);

} // namespace extrema::device
