#include <cstdlib>
#include <numeric>
#include <sstream>
#include <string_view>

#include "tests/support/support.hpp"

namespace test {
namespace {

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

ChildResult rerunInChild(const Environment& environment) {
    REQUIRE_FALSE(inChild());
    Environment variables = environment;
    variables.emplace_back("EXTREMA_TEST_CHILD=1");
    std::vector<std::string> command = commandFor(ownExecutable());
    command.insert(command.end(), {"--warn", "NoTests", filterFor(Catch::getResultCapture().getCurrentTestName())});
    ChildResult result = runProgram(command, variables);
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

uint64_t summaryCount(const ChildResult& child, const std::string& name) {
    // A process prints a summary each time that it unloads the driver.
    const std::string label = "extrema:   " + name + " ";
    std::vector<uint64_t> counts;
    std::istringstream lines(child.standardError);
    for (std::string line; std::getline(lines, line);)
        if (uint64_t count = 0; line.starts_with(label) && std::istringstream(line.substr(label.size())) >> count)
            counts.push_back(count);
    INFO("looking for \"" << name << "\" in:\n" << child.standardError);
    REQUIRE_FALSE(counts.empty());
    return std::accumulate(counts.begin(), counts.end(), uint64_t{0});
}

} // namespace test
