#include "tests/wsi/presentation.hpp"

using namespace presentation;
namespace fs = std::filesystem;

TEST_CASE("an installed tree runs the example after it is moved") {
    const TemporaryFolder folder;
    REQUIRE(
        test::runProgram({EXTREMA_CMAKE, "--install", test::buildFolder(), "--prefix", folder.path / "first"}).status ==
        0);
    fs::rename(folder.path / "first", folder.path / "moved");
    const std::string manifest = folder.path / "moved/share/vulkan/icd.d/extrema_icd.json";
    // With this tier, a compiler module that was left behind would draw a warning.
    std::vector<std::string> command = test::commandFor(folder.path / "moved/bin/extrema-example");
    command.push_back(folder.path);
    const test::ChildResult example = test::runProgram(
        command, {"VK_DRIVER_FILES=" + manifest, "VK_ICD_FILENAMES=" + manifest, "EXTREMA_TIER=compile"});
    CHECK(example.status == 0);
    CHECK(example.standardError.empty());
}
