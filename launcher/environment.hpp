// The variables that steer a command. They are set in the launcher's own environment, which the command inherits.
#pragma once

#include <string>
#include <vector>

#include "launcher/installation.hpp"
#include "launcher/options.hpp"

namespace extrema::launcher {

/// What the driver would say about wrong values in the environment as it is now, a line each.
std::vector<std::string> complaintsAboutSettings();

/// Throws UsageError for a value that the driver would ignore.
void applySettings(const std::vector<Assignment>& assignments);

/// Makes the paths in the settings absolute, since a command may change its folder, as CTest does.
void anchorFiles();

/// Makes Mesa run OpenGL on the Vulkan driver.
void selectZink();

/// While it lives, the Vulkan loader finds this driver and no other.
class DriverSelection {
public:
    /// Throws Error.
    explicit DriverSelection(const Installation& installation);

    /// A folder that goes when this does. Empty if none could be made.
    const std::string& temporaryFolder() const { return folder_.path; }

private:
    struct TemporaryFolder {
        std::string path;

        TemporaryFolder();
        ~TemporaryFolder();
        TemporaryFolder(const TemporaryFolder&) = delete;
        TemporaryFolder& operator=(const TemporaryFolder&) = delete;
    };

    TemporaryFolder folder_;
};

} // namespace extrema::launcher
