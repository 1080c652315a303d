// What every test includes. Tests load the driver of their own build folder, unless EXTREMA_TEST_DRIVER names the
// manifest of another.
#pragma once

#include <string>
#include <vector>

#include <catch2/catch.hpp>

#include "examples/client/client.hpp"

namespace test {

/// A device that the test cases of a process share. It is made on first use.
client::Device& device();

/// The folder that holds the driver and icd.json.
std::string buildFolder();

/// Whether this build has the compiler module.
bool hasCompiler();

/// Whether the tests run under qemu-user or Wine, where limits and measures of the process are not the driver's own.
bool isEmulated();

/// Each entry is NAME=value.
using Environment = std::vector<std::string>;

struct ChildResult {
    /// The exit status, or 128 plus the number of the signal that ended the child.
    int status = 0;
    std::string standardOutput;
    std::string standardError;
};

/// Runs a program, found on PATH, with these variables added to the environment.
ChildResult runProgram(const std::vector<std::string>& arguments, const Environment& environment = {});

/// The start of a command that runs an executable of this build: its path, after the emulator's words in a cross build.
std::vector<std::string> commandFor(const std::string& executable);
std::string ownExecutable();

/// Runs the current test case again in a child process, since the driver reads its variables once.
/// A failure in the child fails the test here.
///
///     if (test::inChild()) { ...use the driver...; return; }
///     CHECK_THAT(test::rerunInChild({"EXTREMA_DEBUG=bounds"}).standardError, Catch::Contains("binding 0"));
ChildResult rerunInChild(const Environment& environment);
bool inChild();

/// The short form, for a test case that needs other variables throughout:
///
///     if (test::delegatedToChild({"EXTREMA_PROFILE=weakest"})) return;
bool delegatedToChild(const Environment& environment);

/// A count from the summary of a child that had EXTREMA_DEBUG=summary, to show that a path was taken:
///
///     CHECK(test::summaryCount(test::rerunInChild({"EXTREMA_DEBUG=summary"}), "programs compiled") == 1);
uint64_t summaryCount(const ChildResult& child, const std::string& name);

#if defined(EXTREMA_SANITIZED)
constexpr bool sanitizerReservesMemory = true;
#else
constexpr bool sanitizerReservesMemory = false;
#endif

/// While it lives, the process can take only this much more memory. It does nothing under a sanitizer.
class MemoryCap {
public:
    explicit MemoryCap(size_t bytes);
    ~MemoryCap();
    MemoryCap(const MemoryCap&) = delete;
    MemoryCap& operator=(const MemoryCap&) = delete;
};

} // namespace test
