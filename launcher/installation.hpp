#pragma once

#include <filesystem>

namespace extrema::launcher {

/// The files of a driver, by their absolute paths. Its modules lie beside the library.
struct Installation {
    std::filesystem::path manifest;
    std::filesystem::path library;
};

/// The driver that belongs to this launcher, in a build folder or an installed tree. Throws Error if there is none.
Installation findInstallation();

} // namespace extrema::launcher
