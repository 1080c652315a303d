// The parts of support.hpp that depend on the operating system.

#include <cstdio>
#include <filesystem>
#include <fstream>
#include <memory>
#include <sstream>
#include <string_view>

#include <malloc.h>
#include <spawn.h>
#include <sys/resource.h>
#include <sys/wait.h>
#include <unistd.h>

#include "tests/support/support.hpp"

namespace test {
namespace {

struct CloseFile {
    void operator()(std::FILE* file) const { std::fclose(file); }
};
using File = std::unique_ptr<std::FILE, CloseFile>;

std::string contentsOf(const File& file) {
    std::rewind(file.get());
    std::string text;
    char block[4096];
    while (const size_t size = std::fread(block, 1, sizeof block, file.get()))
        text.append(block, size);
    return text;
}

Environment withInherited(const Environment& overrides) {
    Environment all = overrides;
    for (char** entry = environ; *entry != nullptr; ++entry) {
        const std::string_view text = *entry;
        const std::string_view name = text.substr(0, text.find('=') + 1);
        if (std::none_of(overrides.begin(), overrides.end(), [&](const auto& set) { return set.starts_with(name); }))
            all.emplace_back(text);
    }
    return all;
}

std::vector<char*> pointersTo(const std::vector<std::string>& strings) {
    std::vector<char*> pointers;
    pointers.reserve(strings.size() + 1);
    for (const std::string& text : strings)
        pointers.push_back(const_cast<char*>(text.c_str()));
    pointers.push_back(nullptr);
    return pointers;
}

} // namespace

ChildResult runProgram(const std::vector<std::string>& arguments, const Environment& environment) {
    const File output(std::tmpfile());
    const File error(std::tmpfile());
    REQUIRE((output && error));
    posix_spawn_file_actions_t actions;
    posix_spawn_file_actions_init(&actions);
    posix_spawn_file_actions_adddup2(&actions, fileno(output.get()), STDOUT_FILENO);
    posix_spawn_file_actions_adddup2(&actions, fileno(error.get()), STDERR_FILENO);
    const Environment variables = withInherited(environment);
    pid_t child = 0;
    const int spawnError = posix_spawnp(&child, arguments.at(0).c_str(), &actions, nullptr,
                                        pointersTo(arguments).data(), pointersTo(variables).data());
    posix_spawn_file_actions_destroy(&actions);
    INFO("starting " << arguments[0]);
    REQUIRE(spawnError == 0);
    int status = 0;
    REQUIRE(waitpid(child, &status, 0) == child);
    return {WIFEXITED(status) ? WEXITSTATUS(status) : 128 + WTERMSIG(status), contentsOf(output), contentsOf(error)};
}

std::vector<std::string> commandFor(const std::string& executable) {
    std::vector<std::string> command;
    std::istringstream emulator(EXTREMA_EMULATOR);
    for (std::string word; std::getline(emulator, word, '|');)
        command.push_back(word);
    command.push_back(executable);
    return command;
}

std::string ownExecutable() {
    return std::filesystem::read_symlink("/proc/self/exe");
}

// RLIMIT_DATA counts writable pages, so it also stops an allocator that grows within what it has reserved.
MemoryCap::MemoryCap(size_t bytes) {
    if (sanitizerReservesMemory)
        return;
    malloc_trim(0);
    size_t kilobytes = 0;
    std::ifstream status("/proc/self/status");
    for (std::string word; status >> word;)
        if (word == "VmData:")
            status >> kilobytes;
    rlimit limit{};
    REQUIRE(getrlimit(RLIMIT_DATA, &limit) == 0);
    limit.rlim_cur = (kilobytes << 10) + bytes;
    REQUIRE(setrlimit(RLIMIT_DATA, &limit) == 0);
}

MemoryCap::~MemoryCap() {
    rlimit limit{};
    getrlimit(RLIMIT_DATA, &limit);
    limit.rlim_cur = limit.rlim_max;
    setrlimit(RLIMIT_DATA, &limit);
}

} // namespace test
