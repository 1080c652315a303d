// The EXTREMA_* variables.
#pragma once

#include <cstdint>
#include <span>
#include <string>

#include "base/function_ref.hpp"
#include "base/isa.hpp"

namespace extrema {

enum class Tier : uint8_t { Auto, Interpret, Compile, Quick };
enum class DeviceProfile : uint8_t { Default, Weakest, Conformance, Minimum };

/// As the variables spell them.
std::string nameOf(Tier tier);
std::string nameOf(Isa isa);
std::string nameOf(DeviceProfile profile);

struct DebugOptions {
    bool help = false;
    bool bounds = false;
    bool validate = false;
    bool summary = false;
    bool ir = false;
    bool checkIr = false;
    bool perf = false;
    bool frames = false;

    // The parts of the weakest profile. Only device/ reads them; the rest of the driver reads its description.
    bool poison = false;
    bool noMinmax = false;
    bool noMinmaxMapping = false;
    bool noRgba4Black = false;
    bool noSrgbResolve = false;
    bool noSrgbControl = false;
};

/// What EXTREMA_CHECK turns on.
struct Checks {
    bool bounds = false;
    bool races = false;
    bool barriers = false;
    bool uninitialized = false;
    bool equalWrites = false; ///< Two writes of the same value race too.

    bool any() const { return bounds || races || barriers || uninitialized; }
    /// Whether any keeps state beside the device's memory.
    bool needShadow() const { return barriers || uninitialized; }
    /// A bit for each that changes how a shader is translated.
    uint32_t bits() const { return (bounds ? 1 : 0) | (races ? 2 : 0) | (barriers ? 4 : 0) | (uninitialized ? 8 : 0); }
};

/// Which submission, allocation and presentation of the process is to fail, counted from 1. Zero for none.
struct Faults {
    uint64_t deviceLost = 0;
    uint64_t outOfMemory = 0;
    uint64_t outOfDate = 0;
};

struct Settings {
    uint32_t threads = 1;
    Tier tier = Tier::Auto;
    Isa isa = Isa::Baseline;   ///< One that the CPU has.
    double timeoutSeconds = 0; ///< Zero for no limit.
    DeviceProfile deviceProfile = DeviceProfile::Default;
    DebugOptions debug;
    Checks checks;
    Faults faults;

    // Why each was chosen, to follow its value in a line of text.
    const char* threadsReason = "";
    const char* tierReason = "";
    const char* isaReason = "";
};

/// Read once. A wrong value is logged, and the default applies.
const Settings& settings();

/// Takes one line about a wrong value.
using Complaint = FunctionRef<void(const std::string&)>;

/// Reads the environment afresh.
Settings readSettings(Complaint complain);

/// EXTREMA_ASSERTIONS, which base/assert.hpp needs before any other.
bool readAssertionsSetting();

/// EXTREMA_OVERRIDE as it was typed, for device/ to parse.
std::string readOverrideSetting();

/// EXTREMA_DEVICE, without quotes.
std::string readDeviceSetting();
/// EXTREMA_REPORT and EXTREMA_SUPPRESSIONS, likewise.
std::string readReportSetting();
std::string readSuppressionsSetting();

struct SettingInfo {
    const char* variable;
    const char* choices;
    const char* meaning;
    bool isList = false; ///< Values can be joined with commas.
};

std::span<const SettingInfo> knownSettings();

struct DebugOptionInfo {
    const char* name;
    const char* meaning;
    bool DebugOptions::*flag;
};

std::span<const DebugOptionInfo> knownDebugOptions();

} // namespace extrema
