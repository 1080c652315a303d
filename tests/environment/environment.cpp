// How the driver takes its variables, and how it copes with a host that will not let it compile.

#include <cerrno>
#include <cstddef>
#include <filesystem>
#include <fstream>
#include <sstream>

#if defined(__linux__)
#include <linux/filter.h>
#include <linux/seccomp.h>
#include <sys/mman.h>
#include <sys/prctl.h>
#include <sys/syscall.h>
#include <unistd.h>
#endif

#include "tests/support/support.hpp"

namespace {

using namespace client;
using Catch::Contains;

/// Runs two programs, so that a warning which repeats would show.
void computeSomething() {
    const Device& device = test::device();
    const Buffer buffer(device, std::vector<uint32_t>{5});
    const DescriptorSet set(device, {storageBuffer(buffer)});
    for (const char* statement : {"value *= 3;", "value += 4;"}) {
        const std::string shader = "layout(binding = 0) buffer B { uint value; }; void main() {";
        const Pipeline pipeline = makeComputePipeline(device, {shader + statement + "}", {set.layout()}});
        run(device, [&](Commands& commands) {
            commands.bind(pipeline, {set});
            commands.dispatch(1);
        });
    }
    CHECK(buffer.read<uint32_t>()[0] == 19);
}

long lineCount(const std::string& text) {
    return std::count(text.begin(), text.end(), '\n');
}

#if defined(__linux__)
bool isCompilerLoaded() {
    std::ostringstream maps;
    maps << std::ifstream("/proc/self/maps").rdbuf();
    return maps.str().find("libextrema_compiler") != std::string::npos;
}

/// As a hardened service manager does: this process may still map libraries, but not make its memory executable.
void denyExecutableMemory() {
    sock_filter filter[] = {
        BPF_STMT(BPF_LD | BPF_W | BPF_ABS, offsetof(seccomp_data, nr)),
        BPF_JUMP(BPF_JMP | BPF_JEQ | BPF_K, SYS_mprotect, 0, 3),
        BPF_STMT(BPF_LD | BPF_W | BPF_ABS, offsetof(seccomp_data, args[2])),
        BPF_JUMP(BPF_JMP | BPF_JSET | BPF_K, PROT_EXEC, 0, 1),
        BPF_STMT(BPF_RET | BPF_K, SECCOMP_RET_ERRNO | EACCES),
        BPF_STMT(BPF_RET | BPF_K, SECCOMP_RET_ALLOW),
    };
    const sock_fprog program{std::size(filter), filter};
    REQUIRE(prctl(PR_SET_NO_NEW_PRIVS, 1, 0, 0, 0) == 0);
    REQUIRE(prctl(PR_SET_SECCOMP, SECCOMP_MODE_FILTER, &program) == 0);
}
#endif

} // namespace

TEST_CASE("A wrong value gets one line with its name and the choices, and the default applies") {
    if (test::inChild())
        return computeSomething();
    const std::pair<std::string, std::string> cases[] = {
        {"EXTREMA_THREADS=0", "1 to 256"},    {"EXTREMA_THREADS=2x", "1 to 256"},  {"EXTREMA_TIER=fast", "interpret"},
        {"EXTREMA_ISA=sse\n9", "baseline"},   {"EXTREMA_PROFILE=weak", "weakest"}, {"EXTREMA_TIMEOUT=-1", "seconds"},
        {"EXTREMA_DEBUG=bounds,x", "summary"}};
    for (const auto& [assignment, choice] : cases) {
        const std::string message = test::rerunInChild({assignment}).standardError;
        CHECK_THAT(message, Contains(assignment.substr(0, assignment.find('='))) && Contains(choice));
        CHECK(lineCount(message) == 1);
    }
}

TEST_CASE("Values ignore letter case and spaces, and an empty one means the default") {
    if (test::inChild()) {
        computeSomething();
        CHECK_FALSE(test::device().hasExtension("VK_EXT_sampler_filter_minmax"));
        return;
    }
    CHECK(test::rerunInChild({"EXTREMA_PROFILE= Weakest ", "EXTREMA_THREADS= 3",
                              "EXTREMA_TIER=", "EXTREMA_ISA=BASELINE", "EXTREMA_DEBUG= Bounds , poison,"})
              .standardError == "");
}

TEST_CASE("The debugging options list themselves, sum up, and print the IR") {
    if (test::inChild())
        return computeSomething();
    CHECK_THAT(test::rerunInChild({"EXTREMA_DEBUG=help"}).standardError, Contains("bounds") && Contains("perf"));
    CHECK_THAT(test::rerunInChild({"EXTREMA_DEBUG=summary"}).standardError, Contains("programs interpreted"));
    CHECK_THAT(test::rerunInChild({"EXTREMA_DEBUG=ir"}).standardError, Contains("program compute"));
}

#if defined(__linux__)
TEST_CASE("Small work never loads LLVM") {
    if (test::delegatedToChild({"EXTREMA_TIER=auto"}))
        return;
    computeSomething();
    CHECK_FALSE(isCompilerLoaded());
}

TEST_CASE("Without its compiler module the driver interprets, with one warning") {
    if (test::inChild()) {
        computeSomething();
        CHECK_FALSE(isCompilerLoaded());
        return;
    }
    const std::filesystem::path folder = test::buildFolder() + "/alone-" + std::to_string(getpid());
    std::filesystem::create_directory(folder);
    std::filesystem::copy(test::buildFolder() + "/libvulkan_extrema.so", folder);
    std::ofstream(folder / "icd.json") << R"({"file_format_version": "1.0.0",
        "ICD": {"library_path": "./libvulkan_extrema.so", "api_version": "1.4.0"}})";
    const std::string driver = "EXTREMA_TEST_DRIVER=" + (folder / "icd.json").string();
    const test::ChildResult child = test::rerunInChild({"EXTREMA_TIER=compile", "EXTREMA_ASSERTIONS=off", driver});
    std::vector<std::string> command = test::commandFor(test::ownExecutable());
    command.emplace_back("Without its compiler module*");
    const test::ChildResult asserting =
        test::runProgram(command, {"EXTREMA_TEST_CHILD=1", "EXTREMA_TIER=compile", "EXTREMA_ASSERTIONS=on", driver});
    std::filesystem::remove_all(folder);
    // Otherwise a broken module would pass every test of compiled code.
    CHECK((asserting.status != 0) == test::hasCompiler());
    CHECK_THAT(child.standardError, Contains("interpret"));
    CHECK(lineCount(child.standardError) == 1);
}

TEST_CASE("Without executable memory the driver interprets, with one warning") {
    if (test::isEmulated()) {
        SUCCEED("qemu-user has no seccomp");
        return;
    }
    if (test::inChild()) {
        denyExecutableMemory();
        return computeSomething();
    }
    const std::string message = test::rerunInChild({"EXTREMA_TIER=compile"}).standardError;
    CHECK_THAT(message, Contains("interpret"));
    CHECK(lineCount(message) == 1);
    // Only a host with quick code tries to make any for so little work.
    CHECK(lineCount(test::rerunInChild({"EXTREMA_TIER=auto"}).standardError) <= 1);
}
#endif
