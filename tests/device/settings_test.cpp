#include <fstream>
#include <set>
#include <sstream>

#include "base/settings.hpp"
#include "tests/support/support.hpp"

using namespace extrema;
using Catch::Contains;

namespace {

struct Reading {
    Settings settings;
    std::string complaints;
};

Reading readWith(const char* variable, const std::string& value) {
    const char* before = std::getenv(variable);
    const std::string saved = before != nullptr ? before : "";
    client::setVariable(variable, value.c_str());
    Reading reading;
    reading.settings = readSettings([&](const std::string& line) { reading.complaints += line; });
    client::setVariable(variable, saved.c_str());
    return reading;
}

} // namespace

TEST_CASE("A value may come with quotes, invisible spaces and a line ending") {
    const std::string value =
        GENERATE(as<std::string>(), "\"quick\"", " 'Quick' ", "quick\r", "\ufeffQUICK\u00a0", "\u201cquick\u201d");
    const Reading reading = readWith("EXTREMA_TIER", value);
    CHECK(reading.complaints == "");
    CHECK(reading.settings.tier == Tier::Quick);
}

TEST_CASE("Debugging options may be separated by commas, semicolons or spaces") {
    const std::string value = GENERATE(as<std::string>(), "bounds,check-ir", "bounds;check_ir", "\"bounds check-ir\"",
                                       "'bounds', 'check-ir'");
    const Reading reading = readWith("EXTREMA_DEBUG", value);
    CHECK(reading.complaints == "");
    CHECK((reading.settings.debug.bounds && reading.settings.debug.checkIr && !reading.settings.debug.ir));
}

TEST_CASE("A decimal comma is refused, and not read as far as it goes") {
    const Reading reading = readWith("EXTREMA_TIMEOUT", "1,5");
    CHECK_THAT(reading.complaints, Contains("EXTREMA_TIMEOUT") && Contains("1,5"));
    CHECK(reading.settings.timeoutSeconds == 0);
}

TEST_CASE("Each variable but the overrides and the paths is checked with the settings") {
    for (const SettingInfo& setting : knownSettings())
        if (!std::set<std::string>{"EXTREMA_OVERRIDE", "EXTREMA_DEVICE", "EXTREMA_REPORT", "EXTREMA_SUPPRESSIONS"}
                 .contains(setting.variable))
            CHECK_THAT(readWith(setting.variable, "maybe").complaints,
                       Catch::StartsWith(setting.variable + std::string(": ignoring \"maybe\"")));
}

TEST_CASE("Each choice reads back under its own name") {
    for (const std::string name : {"auto", "interpret", "quick", "compile"})
        CHECK(nameOf(readWith("EXTREMA_TIER", name).settings.tier) == name);
    CHECK(readWith("EXTREMA_TIER", "compile").settings.tier == Tier::Compile);
    CHECK(readWith("EXTREMA_PROFILE", "conformance").settings.deviceProfile == DeviceProfile::Conformance);
    CHECK(readWith("EXTREMA_PROFILE", "weakest").settings.deviceProfile == DeviceProfile::Weakest);
    for (const Isa isa : fastestIsaFirst) {
        const Reading reading = readWith("EXTREMA_ISA", nameOf(isa));
        CHECK(reading.settings.isa == (hostHas(isa) ? isa : bestIsa()));
        CHECK(reading.complaints.empty() == hostHas(isa));
    }
}

TEST_CASE("The settings say why they were chosen") {
    CHECK_THAT(readWith("EXTREMA_THREADS", "3").settings.threadsReason, Contains("EXTREMA_THREADS"));
    CHECK_THAT(readWith("EXTREMA_THREADS", "x").settings.threadsReason, !Contains("EXTREMA_THREADS"));
    CHECK_THAT(readWith("EXTREMA_ISA", "baseline").settings.isaReason, Contains("EXTREMA_ISA"));
    CHECK_THAT(readWith("EXTREMA_ISA", "auto").settings.isaReason, Contains("CPU"));
    CHECK_THAT(readWith("EXTREMA_TIER", "quick").settings.tierReason, Contains("EXTREMA_TIER"));
}

TEST_CASE("The manual has every variable and debugging option") {
    std::stringstream manual;
    manual << std::ifstream(EXTREMA_SETTINGS_PAGE).rdbuf();
    for (const SettingInfo& setting : knownSettings())
        CHECK_THAT(manual.str(), Contains(std::string("| `") + setting.variable + "` |"));
    for (const DebugOptionInfo& option : knownDebugOptions())
        CHECK_THAT(manual.str(), Contains(std::string("| `") + option.name + "` |"));
}
