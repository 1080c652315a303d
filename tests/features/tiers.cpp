#include <cstdlib>

#include "tests/features/helpers.hpp"

namespace features {

TEST_CASE("The suites run on the tier that they name, with assertions on") {
    if (test::inChild()) {
        CHECK(paint({1, 1}, {.fragment = writing("3")}) == Words{3});
        CHECK(evaluate("i + 1")[15] == 16);
        return;
    }
    const auto setting = [](const char* name) { return std::string(std::getenv(name) ? std::getenv(name) : ""); };
    CHECK(setting("EXTREMA_ASSERTIONS") != "");
    const std::string tier = setting("EXTREMA_TIER");
    const test::ChildResult child = test::rerunInChild({"EXTREMA_DEBUG=summary"});
    const uint64_t compiled = test::summaryCount(child, "programs compiled");
    const uint64_t quick = test::summaryCount(child, "programs in quick code");
    const uint64_t interpreted = test::summaryCount(child, "programs interpreted");
    CHECK((compiled > 0) == (tier == "compile"));
    CHECK((quick + interpreted > 0) == (tier != "compile"));
    if (tier == "interpret")
        CHECK(quick == 0);
}

} // namespace features
