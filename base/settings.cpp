#include "base/settings.hpp"

#include <algorithm>
#include <charconv>
#include <cmath>
#include <cstdlib>
#include <initializer_list>
#include <string>

#include "base/cpu.hpp"
#include "base/log.hpp"

namespace extrema {
namespace {

constexpr uint32_t maxThreads = 256;

std::string normalise(std::string_view text) {
    constexpr std::string_view spaces = " \t\r\n";
    const size_t first = text.find_first_not_of(spaces);
    if (first == std::string_view::npos)
        return {};
    std::string result(text.substr(first, text.find_last_not_of(spaces) + 1 - first));
    for (char& letter : result)
        letter = letter >= 'A' && letter <= 'Z' ? static_cast<char>(letter - 'A' + 'a') : letter;
    return result;
}

std::string readVariable(const char* name) {
    const char* value = std::getenv(name);
    return normalise(value != nullptr ? value : "");
}

void reject(const char* name, const std::string& value, const std::string& choices) {
    logLine("%s: ignoring \"%s\"; the choices are %s", name, printable(value).c_str(), choices.c_str());
}

/// The index of the variable's value among the choices. The first is the default.
size_t readChoice(const char* name, std::initializer_list<const char*> choices) {
    const std::string value = readVariable(name);
    std::string list;
    size_t index = 0;
    for (const char* choice : choices) {
        if (value.empty() || value == choice)
            return index;
        list += (index++ == 0 ? "" : ", ") + std::string(choice);
    }
    reject(name, value, list);
    return 0;
}

/// Zero when the variable is unset or wrong.
template <class Number>
Number readPositive(const char* name, Number highest, const std::string& choices) {
    const std::string value = readVariable(name);
    if (value.empty())
        return 0;
    Number number = 0;
    const char* last = value.data() + value.size();
    const auto [end, error] = std::from_chars(value.data(), last, number);
    if (error == std::errc() && end == last && number > 0 && number <= highest)
        return number;
    reject(name, value, choices);
    return 0;
}

Isa readIsa() {
    const Isa best = hostIsa();
    const size_t choice = readChoice("EXTREMA_ISA", {"auto", "avx512", "avx2", "baseline"});
    const Isa wanted[] = {best, Isa::Avx512, Isa::Avx2, Isa::Baseline};
    if (wanted[choice] <= best)
        return wanted[choice];
    reject("EXTREMA_ISA", readVariable("EXTREMA_ISA"),
           best == Isa::Avx2 ? "auto, avx2, baseline on this CPU" : "auto, baseline on this CPU");
    return best;
}

void readDebugOptions(Settings& result) {
    struct Option {
        const char* name;
        bool* target;
        bool value;
        const char* meaning;
    };
    DebugOptions& debug = result.debug;
    Profile& profile = result.profile;
    bool help = false;
    const Option options[] = {
        {"help", &help, true, "print this list"},
        {"bounds", &debug.bounds, true, "report accesses out of range, and check device addresses"},
        {"validate", &debug.validate, true, "run the SPIRV-Tools validator on each shader"},
        {"summary", &debug.summary, true, "print time by stage and counts of programs at exit"},
        {"ir", &debug.ir, true, "print the IR of each program"},
        {"check-ir", &debug.checkIr, true, "validate the IR after each pass"},
        {"perf", &debug.perf, true, "name compiled code in /tmp/perf-<pid>.map"},
        {"frames", &debug.frames, true, "write each presented frame to a picture file in the current folder"},
        {"poison", &profile.poisonUndefined, true, "poison undefined memory and attachments"},
        {"no-minmax", &profile.filterMinmax, false, "turn off MIN and MAX reduction"},
        {"no-minmax-mapping", &profile.filterMinmaxComponentMapping, false,
         "turn off filterMinmaxImageComponentMapping"},
        {"no-rgba4-black", &profile.rgba4OpaqueBlack, false, "turn off rgba4OpaqueBlackSwizzled"},
        {"no-srgb-resolve", &profile.resolveSrgbInLinearLight, false,
         "turn off resolveSrgbFormatAppliesTransferFunction"},
        {"no-srgb-control", &profile.resolveSrgbControl, false,
         "turn off resolveSrgbFormatSupportsTransferFunctionControl"},
    };
    const std::string list = readVariable("EXTREMA_DEBUG");
    for (size_t start = 0; start < list.size();) {
        const size_t end = std::min(list.find(',', start), list.size());
        const std::string word = normalise(std::string_view(list).substr(start, end - start));
        start = end + 1;
        const auto* found = std::ranges::find_if(options, [&](const Option& option) { return word == option.name; });
        if (found != std::end(options)) {
            *found->target = found->value;
        } else if (!word.empty()) {
            std::string names;
            for (const Option& option : options)
                names += (names.empty() ? "" : ", ") + std::string(option.name);
            reject("EXTREMA_DEBUG", word, names);
        }
    }
    if (!help)
        return;
    logLine("EXTREMA_DEBUG is a comma-separated list of:");
    for (const Option& option : options)
        logLine("  %-18s %s", option.name, option.meaning);
}

Settings readSettings() {
    Settings result;
    result.threads = readPositive("EXTREMA_THREADS", maxThreads, formatText("whole numbers from 1 to %u", maxThreads));
    if (result.threads == 0)
        result.threads = std::min(availableCores(), maxThreads);
    result.tier = static_cast<Tier>(readChoice("EXTREMA_TIER", {"auto", "interpret", "compile", "quick"}));
    result.isa = readIsa();
    result.timeoutSeconds = readPositive("EXTREMA_TIMEOUT", 1e9, "positive numbers of seconds");
    if (readChoice("EXTREMA_PROFILE", {"default", "weakest"}) == 1)
        result.profile = {false, false, false, false, false, true};
    readDebugOptions(result);
    return result;
}

} // namespace

bool readAssertionsSetting() {
    return readChoice("EXTREMA_ASSERTIONS", {"off", "on"}) == 1;
}

const Settings& settings() {
    static const Settings instance = readSettings();
    return instance;
}

} // namespace extrema
