#include <cstdio>
#include <cstdlib>
#include <memory>
#include <string_view>

#include <spawn.h>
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

/// A Catch2 filter that matches only this name.
std::string filterFor(const std::string& name) {
    std::string filter;
    for (const char letter : name) {
        if (std::string_view("\\,[]\"~*").find(letter) != std::string_view::npos)
            filter += '\\';
        filter += letter;
    }
    return filter;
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

ChildResult rerunInChild(const Environment& environment) {
    REQUIRE_FALSE(inChild());
    Environment variables = environment;
    variables.emplace_back("EXTREMA_TEST_CHILD=1");
    const std::string filter = filterFor(Catch::getResultCapture().getCurrentTestName());
    ChildResult result = runProgram({"/proc/self/exe", "--warn", "NoTests", filter}, variables);
    INFO("the child, with " << Catch::Detail::stringify(environment) << ", printed:\n"
                            << result.standardOutput << result.standardError);
    CHECK(result.status == 0);
    return result;
}

bool inChild() {
    return std::getenv("EXTREMA_TEST_CHILD") != nullptr;
}

bool delegatedToChild(const Environment& environment) {
    if (inChild())
        return false;
    rerunInChild(environment);
    return true;
}

} // namespace test
