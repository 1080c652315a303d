#include <cstdio>

#include "base/build.hpp"
#include "base/isa.hpp"
#include "base/os/memory.hpp"
#include "base/os/module.hpp"
#include "base/os/process.hpp"
#include "base/os/thread.hpp"
#include "base/settings.hpp"
#include "device/describe.hpp"
#include "ir/compiler/interface.hpp"
#include "launcher/commands.hpp"
#include "launcher/environment.hpp"
#include "launcher/paths.hpp"
#include "launcher/probe.hpp"

namespace extrema::launcher {
namespace {

void print(const char* label, const std::string& text) {
    std::printf("%-19s%s\n", (label + std::string(":")).c_str(), text.c_str());
    // The loader and the driver write to standard error in between.
    std::fflush(stdout);
}

// Each of these says what stands in the way, and is empty if nothing does.

std::string obstacleToDriver(const Installation& installation) {
    std::string failure;
    return os::openModule(textOf(installation.library), failure) != nullptr ? "" : printable(failure);
}

std::string obstacleToCompiler(const std::filesystem::path& path) {
    if (std::error_code error; !std::filesystem::exists(path, error))
        return buildHasCompiler() ? "there is no " + printable(textOf(path)) : "this build has none";
    std::string failure;
    void* module = os::openModule(textOf(path), failure);
    if (module == nullptr)
        return printable(failure);
    const auto* compiler = static_cast<const ir::CompilerInterface*>(os::findSymbol(module, ir::compilerInterfaceName));
    if (compiler == nullptr || compiler->version != ir::CompilerInterface::currentVersion)
        return printable(textOf(path)) + " is from another version";
    return {};
}

bool hasExecutableMemory() {
    const os::Pages page = os::Pages::allocate(os::pageSize());
    return page && os::makeExecutable(page.data(), page.size()) == os::Sealing::Done;
}

std::string describeTiers(const Settings& chosen, bool hasCompiler, bool executable) {
    if (chosen.tier == Tier::Interpret)
        return formatText("the interpreter only (%s)", chosen.tierReason);
    if (!executable)
        return "the interpreter only (the others need executable memory)";
    if (chosen.tier == Tier::Compile && hasCompiler)
        return formatText("the compiler, before each program runs (%s)", chosen.tierReason);
    const std::string first = abilitiesOf(chosen.isa).hasQuickCode
                                  ? "quick code"
                                  : "the interpreter, as " + nameOf(chosen.isa) + " has no quick code";
    if (chosen.tier == Tier::Quick)
        return formatText("only %s (%s)", first.c_str(), chosen.tierReason);
    if (!hasCompiler)
        return formatText("only %s (hot programs are slower without the compiler module)", first.c_str());
    return formatText("%s, then the compiler for hot programs (%s)", first.c_str(), chosen.tierReason);
}

void printExecution(const Installation& installation) {
    const Settings chosen = readSettings([](const std::string& /*complaint*/) {});
    const std::filesystem::path compiler = installation.library.parent_path() / ir::compilerModuleName;
    const std::string obstacle = obstacleToCompiler(compiler);
    const bool executable = hasExecutableMemory();
    print("compiler module", obstacle.empty() ? printable(textOf(compiler)) : "missing: " + obstacle);
    print("executable memory", executable ? "allowed" : "refused by the system");
    print("instruction set", formatText("%s (%s)", nameOf(chosen.isa).c_str(), chosen.isaReason));
    print("tiers", describeTiers(chosen, obstacle.empty(), executable));
    print("threads", formatText("%u (%s)", chosen.threads, chosen.threadsReason));
    const os::CoreLimits cores = os::coreLimits();
    print("cores", formatText("%u in the affinity mask, and ", cores.affinity) +
                       (cores.quota != 0 ? formatText("a CPU quota of %u", cores.quota) : "no CPU quota"));
    print("profile", nameOf(chosen.deviceProfile));
}

/// A file that cannot be used is among the wrong settings.
void printStandIn() {
    const auto ignore = [](const std::string& /*complaint*/) {};
    try {
        const device::Described described = device::describe({readSettings(ignore), readDeviceSetting()}, ignore);
        if (!described.profileName.empty())
            print("stands in for", printable(described.profileName));
        for (const std::string& shortfall : described.shortfalls)
            print("cannot offer", shortfall);
    } catch (const Error&) {
        print("stands in for", "nothing, as the device file cannot be used");
    }
}

} // namespace

int info() {
    print("version", EXTREMA_VERSION);
    const Installation installation = findInstallation();
    const DriverSelection selection(installation);
    const std::string obstacle = obstacleToDriver(installation);
    print("manifest", printable(textOf(installation.manifest)));
    print("driver", obstacle.empty() ? printable(textOf(installation.library)) : "does not load: " + obstacle);
    const Probe probe = probeThroughLoader();
    print("Vulkan loader", probe.loader);
    if (!probe.device.empty())
        print("device", probe.device);
    printExecution(installation);
    printStandIn();
    for (const SettingInfo& setting : knownSettings()) {
        if (const std::string value = os::environmentVariable(setting.variable); !value.empty())
            print("setting", setting.variable + ("=" + printable(value)));
    }
    for (const std::string& complaint : complaintsAboutSettings())
        print("wrong setting", complaint);
    if (probe.hiddenFromWgpu)
        print("note", "wgpu lists the device only with --override conformanceVersion=1.4.0.0");
    return probe.works ? 0 : failureStatus;
}

} // namespace extrema::launcher
