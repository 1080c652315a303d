#include "base/settings.hpp"

#include <algorithm>
#include <charconv>
#include <cstdlib>

#include "base/log.hpp"
#include "base/os/process.hpp"
#include "base/os/thread.hpp"
#include "base/settings_text.hpp"

namespace extrema {
namespace {

constexpr uint32_t maxThreads = 256;

// Where the choices are words, the first is the default, and they are in the order of their enumeration.
constexpr SettingInfo threadsSetting{"EXTREMA_THREADS", "whole numbers from 1 to 256",
                                     "The number of workers. By default, what the system allows."};
constexpr SettingInfo tierSetting{"EXTREMA_TIER", "auto, interpret, compile, quick",
                                  "How programs run. auto starts them at once, and compiles those that are hot."};
constexpr SettingInfo isaSetting{"EXTREMA_ISA", "auto, baseline, avx2, avx512, neon",
                                 "The instruction set to use, which the CPU must have. auto takes the fastest."};
constexpr SettingInfo profileSetting{
    "EXTREMA_PROFILE", "default, weakest, conformance, minimum",
    "weakest does the worst that Vulkan allows; minimum also offers the least; conformance is for the Vulkan CTS."};
constexpr SettingInfo deviceSetting{"EXTREMA_DEVICE", "FILE or FILE#PROFILE",
                                    "Stands in for the device that a Vulkan Profiles JSON file describes."};
constexpr SettingInfo faultSetting{"EXTREMA_FAULT", "device-lost=N, out-of-memory=N, out-of-date=N",
                                   "Makes the Nth submission, allocation or presentation fail, counting from 1.", true};
constexpr SettingInfo overrideSetting{"EXTREMA_OVERRIDE", "name=value,...",
                                      "Sets features, limits and properties, by their names in the specification.",
                                      true};
constexpr SettingInfo checkSetting{"EXTREMA_CHECK", "all, bounds, races, barriers, uninitialized, equal-writes",
                                   "Reports the application's bugs. all leaves out equal-writes, which are races "
                                   "between writes of one value.",
                                   true};
constexpr SettingInfo reportSetting{"EXTREMA_REPORT", "FOLDER",
                                    "Gets the findings of the checks as SARIF, in a file for each process."};
constexpr SettingInfo suppressionsSetting{"EXTREMA_SUPPRESSIONS", "FILE",
                                          "Silences the findings that its lines match, as in races: blur.comp:31."};
constexpr SettingInfo timeoutSetting{"EXTREMA_TIMEOUT", "positive numbers of seconds",
                                     "How long one submission may run before the device is lost."};
constexpr SettingInfo assertionsSetting{"EXTREMA_ASSERTIONS", "off, on",
                                        "The driver checks its own invariants, and aborts the process if one fails."};
constexpr SettingInfo debugSetting{"EXTREMA_DEBUG", "option,...", "Turns on debugging options. help lists them.", true};

constexpr DebugOptionInfo debugOptions[] = {
    {"help", "print this list", &DebugOptions::help},
    {"bounds", "report accesses out of range, and check device addresses", &DebugOptions::bounds},
    {"validate", "run the SPIRV-Tools validator on each shader", &DebugOptions::validate},
    {"summary", "print time by stage and counts of programs at exit", &DebugOptions::summary},
    {"ir", "print the IR of each program", &DebugOptions::ir},
    {"check-ir", "validate the IR after each pass", &DebugOptions::checkIr},
    {"perf", "name compiled code in /tmp/perf-<pid>.map", &DebugOptions::perf},
    {"frames", "write each presented frame to a picture file in the current folder", &DebugOptions::frames},
    {"poison", "poison undefined memory and attachments", &DebugOptions::poison},
    {"no-minmax", "turn off MIN and MAX reduction", &DebugOptions::noMinmax},
    {"no-minmax-mapping", "turn off filterMinmaxImageComponentMapping", &DebugOptions::noMinmaxMapping},
    {"no-rgba4-black", "turn off rgba4OpaqueBlackSwizzled", &DebugOptions::noRgba4Black},
    {"no-srgb-resolve", "turn off resolveSrgbFormatAppliesTransferFunction", &DebugOptions::noSrgbResolve},
    {"no-srgb-control", "turn off resolveSrgbFormatSupportsTransferFunctionControl", &DebugOptions::noSrgbControl},
};

std::string rawValue(const SettingInfo& setting) {
    return os::environmentVariable(setting.variable);
}

std::string valueOf(const SettingInfo& setting) {
    return lowerCase(unquoted(rawValue(setting)));
}

std::string rejection(const SettingInfo& setting, std::string_view value, const std::string& choices) {
    return formatText("%s: ignoring \"%s\"; the choices are %s", setting.variable, printable(value).c_str(),
                      choices.c_str());
}

std::string choiceAt(const SettingInfo& setting, size_t index) {
    return std::string(wordsOf(setting.choices).at(index));
}

/// The index of the variable's value among the choices.
size_t readChoice(const SettingInfo& setting, Complaint complain) {
    const std::string value = valueOf(setting);
    if (value.empty())
        return 0;
    const auto choices = wordsOf(setting.choices);
    if (const auto found = std::ranges::find(choices, value); found != choices.end())
        return found - choices.begin();
    complain(rejection(setting, value, setting.choices));
    return 0;
}

/// Zero for any other text.
template <class Number>
Number positiveNumber(std::string_view text, Number highest) {
    Number number = 0;
    const char* last = text.data() + text.size();
    const auto [end, error] = std::from_chars(text.data(), last, number);
    return error == std::errc() && end == last && number > 0 && number <= highest ? number : 0;
}

/// Zero when the variable is unset or wrong.
template <class Number>
Number readPositive(const SettingInfo& setting, Number highest, Complaint complain) {
    const std::string value = valueOf(setting);
    if (value.empty())
        return 0;
    const Number number = positiveNumber(value, highest);
    if (number == 0)
        complain(rejection(setting, value, setting.choices));
    return number;
}

void readThreads(Settings& result, Complaint complain) {
    result.threads = readPositive(threadsSetting, maxThreads, complain);
    result.threadsReason = "set by EXTREMA_THREADS";
    if (result.threads != 0)
        return;
    result.threads = std::min(os::availableCores(), maxThreads);
    result.threadsReason = "what the affinity mask and the cgroup's CPU quota allow";
}

void readIsa(Settings& result, Complaint complain) {
    result.isa = bestIsa();
    result.isaReason = "the fastest that this CPU has";
    const size_t choice = readChoice(isaSetting, complain);
    if (choice == 0)
        return;
    if (const auto wanted = static_cast<Isa>(choice - 1); hostHas(wanted)) {
        result.isa = wanted;
        result.isaReason = "set by EXTREMA_ISA";
        return;
    }
    std::string usable = "auto";
    for (const Isa isa : fastestIsaFirst)
        usable += hostHas(isa) ? ", " + nameOf(isa) : "";
    complain(rejection(isaSetting, valueOf(isaSetting), usable + " on this CPU"));
}

DebugOptions readDebugOptions(Complaint complain) {
    DebugOptions result;
    std::string list = valueOf(debugSetting);
    std::ranges::replace(list, '_', '-');
    for (const std::string_view word : wordsOf(list)) {
        const auto* found = std::ranges::find(debugOptions, word, &DebugOptionInfo::name);
        if (found != std::end(debugOptions)) {
            result.*found->flag = true;
            continue;
        }
        std::string names;
        for (const DebugOptionInfo& option : debugOptions)
            names += (names.empty() ? "" : ", ") + std::string(option.name);
        complain(rejection(debugSetting, word, names));
    }
    return result;
}

Checks readChecks(Complaint complain) {
    Checks result;
    std::string list = valueOf(checkSetting);
    std::ranges::replace(list, '_', '-');
    for (const std::string_view word : wordsOf(list)) {
        const bool isAll = word == "all";
        const bool isUninitialized = word == "uninitialized" || word == "uninitialised";
        const bool isEqualWrites = word == "equal-writes";
        if (!isAll && !isUninitialized && !isEqualWrites && word != "bounds" && word != "races" && word != "barriers")
            complain(rejection(checkSetting, word, checkSetting.choices));
        result.bounds |= isAll || word == "bounds";
        result.races |= isAll || isEqualWrites || word == "races";
        result.barriers |= isAll || word == "barriers";
        result.uninitialized |= isAll || isUninitialized;
        result.equalWrites |= isEqualWrites;
    }
    return result;
}

Faults readFaults(Complaint complain) {
    static constexpr std::pair<std::string_view, uint64_t Faults::*> kinds[] = {
        {"device-lost=", &Faults::deviceLost},
        {"out-of-memory=", &Faults::outOfMemory},
        {"out-of-date=", &Faults::outOfDate}};
    std::string list = valueOf(faultSetting);
    std::ranges::replace(list, '_', '-');
    for (const std::string_view spaced : {" =", "= "})
        for (size_t at = 0; (at = list.find(spaced)) != std::string::npos;)
            list.replace(at, spaced.size(), "=");
    Faults result;
    for (const std::string_view word : wordsOf(list)) {
        const auto* kind = std::ranges::find_if(kinds, [&](const auto& each) { return word.starts_with(each.first); });
        const uint64_t number =
            kind != std::end(kinds) ? positiveNumber(word.substr(kind->first.size()), UINT64_MAX) : 0;
        if (number != 0)
            result.*kind->second = number;
        else
            complain(rejection(faultSetting, word, faultSetting.choices + std::string(", with N from 1")));
    }
    return result;
}

Settings readAndLogSettings() {
    const Settings result = readSettings([](const std::string& line) { logWarning("%s", line.c_str()); });
    if (result.debug.help) {
        logLine("EXTREMA_DEBUG is a comma-separated list of:");
        for (const DebugOptionInfo& option : debugOptions)
            logLine("  %-18s %s", option.name, option.meaning);
    }
    return result;
}

} // namespace

std::string nameOf(Tier tier) {
    return choiceAt(tierSetting, static_cast<size_t>(tier));
}

std::string nameOf(Isa isa) {
    return abilitiesOf(isa).name;
}

std::string nameOf(DeviceProfile profile) {
    return choiceAt(profileSetting, static_cast<size_t>(profile));
}

Settings readSettings(Complaint complain) {
    Settings result;
    readThreads(result, complain);
    result.tier = static_cast<Tier>(readChoice(tierSetting, complain));
    result.tierReason = result.tier == Tier::Auto ? "the default" : "set by EXTREMA_TIER";
    readIsa(result, complain);
    result.timeoutSeconds = readPositive(timeoutSetting, 1e9, complain);
    result.deviceProfile = static_cast<DeviceProfile>(readChoice(profileSetting, complain));
    readChoice(assertionsSetting, complain);
    result.debug = readDebugOptions(complain);
    result.checks = readChecks(complain);
    result.faults = readFaults(complain);
    return result;
}

const Settings& settings() {
    static const Settings instance = readAndLogSettings();
    return instance;
}

bool readAssertionsSetting() {
    // This runs as the library loads. A wrong value is reported later, with the others.
    return readChoice(assertionsSetting, [](const std::string&) {}) == 1;
}

std::string readOverrideSetting() {
    return rawValue(overrideSetting);
}

std::string readDeviceSetting() {
    return std::string(unquoted(rawValue(deviceSetting)));
}

std::string readReportSetting() {
    return std::string(unquoted(rawValue(reportSetting)));
}

std::string readSuppressionsSetting() {
    return std::string(unquoted(rawValue(suppressionsSetting)));
}

std::span<const SettingInfo> knownSettings() {
    static constexpr SettingInfo all[] = {threadsSetting, tierSetting,         isaSetting,     profileSetting,
                                          deviceSetting,  overrideSetting,     faultSetting,   checkSetting,
                                          reportSetting,  suppressionsSetting, timeoutSetting, assertionsSetting,
                                          debugSetting};
    return all;
}

std::span<const DebugOptionInfo> knownDebugOptions() {
    return debugOptions;
}

} // namespace extrema
