// --each and --fault-sweep, which run the command several times.
#include <algorithm>
#include <cstdio>

#include "base/os/process.hpp"
#include "base/settings.hpp"
#include "base/settings_text.hpp"
#include "launcher/commands.hpp"
#include "launcher/environment.hpp"
#include "launcher/junit.hpp"
#include "launcher/paths.hpp"
#include "launcher/run.hpp"

namespace extrema::launcher {
namespace {

constexpr double sweepHangSeconds = 60;

/// A shell that wraps the program gives a signal as 128 more than its number. On Windows an exception is negative.
bool hasCrashed(const os::Outcome& outcome) {
    constexpr int signals = 64;
    return outcome.status < 0 || (outcome.status > 128 && outcome.status <= 128 + signals);
}

std::string describeEnd(const Run& run, int status) {
    if (run.outcome.timedOut)
        return "hung";
    if (hasCrashed(run.outcome))
        return "crashed: " + (run.outcome.cause.empty() ? formatText("exit status %d", status) : run.outcome.cause);
    if (status != run.outcome.status && run.findings != 0)
        return "findings: " + std::to_string(run.findings);
    return status != run.outcome.status ? "made no device" : formatText("exit status %d", status);
}

/// A series makes no sense of a command that cannot start, and stops when the launcher is told to.
bool endsSeries(const Run& run) {
    return !run.outcome.started || run.outcome.endRequested;
}

int statusOfEnded(const Run& run) {
    return run.outcome.status != 0 ? run.outcome.status : failureStatus;
}

/// A file's own name may hold commas.
std::vector<std::string> itemsOf(const std::vector<std::string>& lists) {
    std::vector<std::string> items;
    for (const std::string& list : lists) {
        std::error_code ignored;
        const bool isFile = std::filesystem::exists(pathOf(list.substr(0, list.rfind('#'))), ignored);
        for (size_t start = 0; start <= list.size();) {
            const size_t end = isFile ? list.size() : std::min(list.find(',', start), list.size());
            if (const std::string_view item = unquoted(std::string_view(list).substr(start, end - start));
                !item.empty())
                items.emplace_back(item);
            start = end + 1;
        }
    }
    if (items.empty())
        throw UsageError("--each needs a value");
    return items;
}

/// A device file goes on top of the profile that was set without --each.
void selectItem(const std::string& item, const std::string& ownProfile) {
    const auto profile =
        std::ranges::find(knownSettings(), std::string_view("EXTREMA_PROFILE"), &SettingInfo::variable);
    const bool isProfile = std::ranges::count(wordsOf(profile->choices), lowerCase(item)) != 0;
    os::exportVariable("EXTREMA_PROFILE", isProfile ? item : ownProfile);
    applySettings({{"--each", "EXTREMA_DEVICE", isProfile ? "" : item}});
    anchorFiles();
}

void printTable(const std::vector<Verdict>& verdicts) {
    size_t width = sizeof "device" - 1;
    for (const Verdict& verdict : verdicts)
        width = std::max(width, printable(verdict.name).size());
    std::printf("\n%-*s  %8s  %s\n", static_cast<int>(width), "device", "seconds", "result");
    for (const Verdict& verdict : verdicts)
        std::printf("%-*s  %8.2f  %s\n", static_cast<int>(width), printable(verdict.name).c_str(), verdict.seconds,
                    (verdict.passed ? "pass" : "FAIL: " + verdict.detail).c_str());
}

void printSweep(const std::string& kind, const std::vector<Verdict>& verdicts) {
    std::string crashed;
    std::string hung;
    for (size_t i = 0; i < verdicts.size(); i++)
        if (std::string& list = verdicts[i].detail == "hung" ? hung : crashed; !verdicts[i].passed)
            list += (list.empty() ? "" : ", ") + std::to_string(i + 1);
    std::printf("\n%s fired in %zu runs\ncrashed: %s\nhung: %s\n", printable(kind).c_str(), verdicts.size(),
                crashed.empty() ? "none" : crashed.c_str(), hung.empty() ? "none" : hung.c_str());
}

int statusOf(const std::vector<Verdict>& verdicts) {
    return std::ranges::all_of(verdicts, &Verdict::passed) ? 0 : 1;
}

} // namespace

int runOnEach(const Options& options) {
    const std::vector<std::string> items = itemsOf(options.each);
    const std::string ownProfile = os::environmentVariable("EXTREMA_PROFILE");
    for (const std::string& item : items)
        selectItem(item, ownProfile); // So that a wrong one shows before any run.
    JunitFile junit(options.junit);
    std::vector<Verdict> verdicts;
    for (const std::string& item : items) {
        selectItem(item, ownProfile);
        logLine("run %zu of %zu: %s", verdicts.size() + 1, items.size(), printable(item).c_str());
        const Run run = runOnDriver(options, options.hangSeconds);
        const int status = concludeRun(options, run);
        verdicts.push_back({item, status == 0, describeEnd(run, status), run.seconds});
        if (endsSeries(run)) {
            junit.write(options.command[0], verdicts);
            return statusOfEnded(run);
        }
    }
    printTable(verdicts);
    junit.write(options.command[0], verdicts);
    return statusOf(verdicts);
}

int sweepFault(const Options& options) {
    // Only the swept fault may fire, or the sweep would never end.
    if (!os::environmentVariable("EXTREMA_FAULT").empty())
        throw UsageError("--fault-sweep cannot be combined with --fault or EXTREMA_FAULT");
    const std::string kind(unquoted(options.faultSweep));
    if (kind.find_first_of("=,; ") != std::string::npos)
        throw UsageError("--fault-sweep takes one of out-of-memory, device-lost and out-of-date");
    applySettings({{"--fault-sweep", "EXTREMA_FAULT", kind + "=1"}});
    JunitFile junit(options.junit);
    std::vector<Verdict> verdicts;
    for (;;) {
        const std::string fault = kind + "=" + std::to_string(verdicts.size() + 1);
        os::exportVariable("EXTREMA_FAULT", fault);
        const Run run = runOnDriver(options, options.hangSeconds > 0 ? options.hangSeconds : sweepHangSeconds);
        const int status = concludeRun(options, run);
        // A program may well give up when it meets the fault, so any exit of its own is a pass.
        const Verdict verdict{fault, !run.outcome.timedOut && !hasCrashed(run.outcome), describeEnd(run, status),
                              run.seconds};
        logLine("%s: %s%s", fault.c_str(), run.faultFired ? "" : "did not fire; ", verdict.detail.c_str());
        if (run.faultFired && !endsSeries(run)) {
            verdicts.push_back(verdict);
            continue;
        }
        printSweep(kind, verdicts);
        // The last run met no fault, so it has to succeed.
        verdicts.push_back({"no fault", status == 0, verdict.detail, run.seconds});
        if (status != 0)
            std::printf("the last run: %s\n", verdict.detail.c_str());
        junit.write(options.command[0], verdicts);
        return endsSeries(run) ? statusOfEnded(run) : statusOf(verdicts);
    }
}

} // namespace extrema::launcher
