#include <cstdio>

#include "base/os/command.hpp"
#include "launcher/commands.hpp"
#include "launcher/environment.hpp"

using namespace extrema;
using namespace extrema::launcher;

int main(int count, char** arguments) {
    try {
        const Options options = parseOptions(os::programArguments(count, arguments));
        if (options.action == Options::Action::Print)
            return std::fputs(options.text.c_str(), stdout) >= 0 ? 0 : failureStatus;
        applySettings(options.assignments);
        if (options.action == Options::Action::Info)
            return info();
        if (options.gl)
            selectZink();
        anchorFiles();
        return !options.each.empty()         ? runOnEach(options)
               : !options.faultSweep.empty() ? sweepFault(options)
                                             : run(options);
    } catch (const UsageError& error) {
        logLine("%s; see extrema --help", error.what());
        return usageStatus;
    } catch (const std::exception& error) {
        logLine("%s", error.what());
        return failureStatus;
    }
}
