#include "launcher/environment.hpp"

#include "base/os/command.hpp"
#include "base/os/process.hpp"
#include "base/settings.hpp"
#include "checks/report/suppressions.hpp"
#include "device/describe.hpp"
#include "launcher/paths.hpp"

namespace extrema::launcher {
namespace {

constexpr char listSeparator = onWindows ? ';' : ':';

/// The loader splits its variables at each separator, and has no escape. So a path that holds one gets another name.
std::string listablePath(const std::filesystem::path& manifest, const std::string& temporaryFolder) {
    std::string path = textOf(manifest);
    if (path.find(listSeparator) == std::string::npos)
        return path;
    const std::filesystem::path link = pathOf(temporaryFolder) / "driver";
    std::error_code error;
    if (!temporaryFolder.empty())
        std::filesystem::create_directory_symlink(manifest.parent_path(), link, error);
    if (temporaryFolder.empty() || error)
        throw Error(formatText("the Vulkan loader cannot take the '%c' in %s, and no temporary link to it can be made",
                               listSeparator, printable(path).c_str()));
    return textOf(link / manifest.filename());
}

} // namespace

std::vector<std::string> complaintsAboutSettings() {
    std::vector<std::string> lines;
    const auto complain = [&](const std::string& line) { lines.push_back(line); };
    const Settings chosen = readSettings(complain);
    const checks::Suppressions suppressions(readSuppressionsSetting(), complain);
    try {
        device::describe({chosen, readDeviceSetting(), readOverrideSetting()}, complain);
    } catch (const Error& error) {
        complain(error.what());
    }
    return lines;
}

void applySettings(const std::vector<Assignment>& assignments) {
    for (const auto& [option, variable, value] : assignments) {
        os::exportVariable(variable, value);
        for (std::string line : complaintsAboutSettings()) {
            if (!line.starts_with(variable + ": "))
                continue;
            const std::string ignoring = variable + ": ignoring ";
            throw UsageError(line.starts_with(ignoring) ? line.replace(0, ignoring.size(), option + ": cannot use ")
                                                        : line.replace(0, variable.size(), option));
        }
    }
}

void anchorFiles() {
    for (const auto& [variable, file] : {std::pair("EXTREMA_DEVICE", readDeviceSetting()),
                                         {"EXTREMA_REPORT", readReportSetting()},
                                         {"EXTREMA_SUPPRESSIONS", readSuppressionsSetting()}}) {
        std::error_code error;
        const std::filesystem::path path = std::filesystem::absolute(pathOf(file), error);
        if (!file.empty() && !error)
            os::exportVariable(variable, textOf(path));
    }
}

void selectZink() {
    os::exportVariable("MESA_LOADER_DRIVER_OVERRIDE", "zink");
    os::exportVariable("GALLIUM_DRIVER", "zink");
    // Zink takes a device of type CPU only with this.
    os::exportVariable("LIBGL_ALWAYS_SOFTWARE", "1");
    os::exportVariable("__GLX_VENDOR_LIBRARY_NAME", "mesa");
}

DriverSelection::TemporaryFolder::TemporaryFolder() : path(os::makeTemporaryFolder()) {}

DriverSelection::TemporaryFolder::~TemporaryFolder() {
    std::error_code ignored;
    if (!path.empty())
        std::filesystem::remove_all(pathOf(path), ignored);
}

DriverSelection::DriverSelection(const Installation& installation) {
    const std::string manifest = listablePath(installation.manifest, folder_.path);
    os::exportVariable("VK_DRIVER_FILES", manifest);
    // Loaders before 1.3.207 know only this one.
    os::exportVariable("VK_ICD_FILENAMES", manifest);
    // These would bring in another driver, or filter this one out.
    for (const char* variable : {"VK_ADD_DRIVER_FILES", "VK_LOADER_DRIVERS_SELECT", "VK_LOADER_DRIVERS_DISABLE"})
        os::exportVariable(variable, std::nullopt);
    // Mesa's layer for choosing among devices has no choice to make, and prints errors where there is no display.
    os::exportVariable("NODEVICE_SELECT", "1");
    // Otherwise the loader hides the instance extensions that are newer than itself.
    if (os::environmentVariable("VK_LOADER_DISABLE_INST_EXT_FILTER").empty())
        os::exportVariable("VK_LOADER_DISABLE_INST_EXT_FILTER", "1");
}

} // namespace extrema::launcher
