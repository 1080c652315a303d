#include "base/os/command.hpp"
#include "base/os/shared_page.hpp"
#include "base/tally.hpp"
#include "launcher/commands.hpp"
#include "launcher/environment.hpp"
#include "launcher/paths.hpp"

namespace extrema::launcher {
namespace {

/// While it lives, the driver counts what it does in the commands that are run.
class OpenTally {
public:
    explicit OpenTally(const std::string& folder)
        : outer_(os::mapSharedPage(tallyVariable), os::unmapSharedPage), page_(folder) {
        os::exportVariable(tallyVariable, page_.address());
    }

    /// This launcher may itself be part of another's command.
    ~OpenTally() {
        for (int count = 0; outer_ && count < static_cast<int>(Count::End); count++)
            (*static_cast<Counts*>(outer_.get()))[count] += (*this)[static_cast<Count>(count)];
    }

    OpenTally(const OpenTally&) = delete;
    OpenTally& operator=(const OpenTally&) = delete;

    uint64_t operator[](Count count) const { return (*static_cast<Counts*>(page_.data()))[static_cast<int>(count)]; }

private:
    std::unique_ptr<void, void (*)(void*)> outer_;
    os::SharedPage page_;
};

struct Result {
    os::Outcome outcome;
    bool loadedDriver;
    bool madeDevice;
};

Result runOnDriver(const std::vector<std::string>& command) {
    const DriverSelection selection(findInstallation());
    const OpenTally tally(selection.temporaryFolder());
    const os::Outcome outcome = os::runCommand(command);
    return {outcome, tally[Count::Loads] != 0, tally[Count::Devices] != 0};
}

const char* adviceOnDisuse(const Options& options, bool loadedDriver) {
    if (loadedDriver)
        return "it loaded the driver. wgpu needs --override conformanceVersion=1.4.0.0, and a program that passes "
               "over CPU devices needs --override deviceType=integrated_gpu";
    if (onWindows)
        return "it never loaded the driver. In an elevated process the Vulkan loader takes drivers only from the "
               "registry";
    if (options.gl)
        return "it never loaded the driver. OpenGL needs Mesa's Zink, and the VK_* and EXTREMA_* variables must reach "
               "the program";
    return "it never loaded the driver. OpenGL needs --gl, and the VK_* and EXTREMA_* variables must reach the program";
}

} // namespace

int run(const Options& options) {
    if (options.gl)
        selectZink();
    const auto [outcome, loadedDriver, madeDevice] = runOnDriver(options.command);
    if (outcome.interrupted)
        os::exitAsInterrupted();
    const std::string name = printable(options.command[0]);
    if (!outcome.cause.empty())
        logLine("%s: %s", name.c_str(), outcome.cause.c_str());
    if (madeDevice || !outcome.started)
        return outcome.status;
    logLine("%s: %s made no device on Extrema: %s", options.requireUse ? "error" : "warning", name.c_str(),
            adviceOnDisuse(options, loadedDriver));
    return options.requireUse && outcome.status == 0 ? failureStatus : outcome.status;
}

} // namespace extrema::launcher
