#include "launcher/run.hpp"

#include "base/os/clock.hpp"
#include "base/os/shared_page.hpp"
#include "base/settings.hpp"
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

std::string countOfFindings(const Run& run) {
    const std::string suppressed = run.suppressed != 0 ? ", and " + std::to_string(run.suppressed) + " suppressed" : "";
    return std::to_string(run.findings) + (run.findings == 1 ? " finding" : " findings") + suppressed;
}

} // namespace

Run runOnDriver(const Options& options, double limitSeconds) {
    Run result;
    {
        const DriverSelection selection(findInstallation());
        const OpenTally tally(selection.temporaryFolder());
        const uint64_t start = os::monotonicNanoseconds();
        result = {os::runCommand(options.command, limitSeconds),
                  tally[Count::Loads] != 0,
                  tally[Count::Devices] != 0,
                  tally[Count::Faults] != 0,
                  static_cast<double>(os::monotonicNanoseconds() - start) / 1e9,
                  tally[Count::Findings],
                  tally[Count::Suppressed]};
    }
    // Only now, when the temporary files are gone.
    if (result.outcome.interrupted)
        os::exitAsInterrupted();
    return result;
}

int concludeRun(const Options& options, const Run& result) {
    const os::Outcome& outcome = result.outcome;
    const std::string name = printable(options.command[0]);
    if (!outcome.cause.empty() && !outcome.timedOut)
        logLine("%s: %s", name.c_str(), outcome.cause.c_str());
    if (outcome.started && readSettings([](const std::string&) {}).checks.any())
        logLine("%s", countOfFindings(result).c_str());
    if (result.madeDevice || !outcome.started)
        return outcome.status == 0 && result.findings != 0 ? findingsStatus : outcome.status;
    logLine("%s: %s made no device on Extrema: %s", options.requireUse ? "error" : "warning", name.c_str(),
            adviceOnDisuse(options, result.loadedDriver));
    return options.requireUse && outcome.status == 0 ? failureStatus : outcome.status;
}

int run(const Options& options) {
    return concludeRun(options, runOnDriver(options));
}

} // namespace extrema::launcher
