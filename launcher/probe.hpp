#pragma once

#include <string>

namespace extrema::launcher {

/// What a program meets when it opens the Vulkan loader and makes a device. Each part is a line for the user.
struct Probe {
    std::string loader;
    std::string device; ///< Empty if there is no loader.
    bool works = false;
    bool hiddenFromWgpu = false;
};

/// Tries it, in this process and its present environment.
Probe probeThroughLoader();

} // namespace extrema::launcher
