#include "launcher/installation.hpp"

#include "base/log.hpp"
#include "base/os/command.hpp"
#include "launcher/paths.hpp"

namespace extrema::launcher {
namespace {

bool isFile(const std::filesystem::path& path) {
    std::error_code error;
    return std::filesystem::is_regular_file(path, error);
}

} // namespace

Installation findInstallation() {
    const std::filesystem::path folder = pathOf(os::programPath()).parent_path();
    const auto at = [&](const char* relative) { return (folder / pathOf(relative)).lexically_normal(); };
    const Installation built{at("icd.json"), at(EXTREMA_DRIVER_NAME)};
    const Installation installed{at(EXTREMA_INSTALLED_MANIFEST), at(EXTREMA_INSTALLED_LIBRARIES) / EXTREMA_DRIVER_NAME};
    for (const Installation& candidate : {built, installed}) {
        if (isFile(candidate.manifest) && isFile(candidate.library))
            return candidate;
    }
    for (const Installation& candidate : {installed, built}) {
        if (isFile(candidate.manifest))
            throw Error("the driver is missing: there is no " + printable(textOf(candidate.library)));
    }
    throw Error("no driver is beside the launcher: there is neither " + printable(textOf(installed.manifest)) +
                " nor " + printable(textOf(built.manifest)) + ". Link to the launcher, rather than copy it.");
}

} // namespace extrema::launcher
