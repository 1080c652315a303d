#define CATCH_CONFIG_EXTERNAL_INTERFACES
#include "tests/support/support.hpp"

#include <cstdlib>
#include <memory>

namespace test {
namespace {

std::unique_ptr<client::Device> sharedDevice;

/// The priority puts this before the driver's own initialiser, in an executable that links its layers.
[[gnu::constructor(101)]] void turnAssertionsOn() {
    if (std::getenv("EXTREMA_ASSERTIONS") == nullptr)
        client::setVariable("EXTREMA_ASSERTIONS", "on");
}

/// Selects the driver before the first test case, and destroys the shared device while the loader is still whole.
struct Session : Catch::TestEventListenerBase {
    using TestEventListenerBase::TestEventListenerBase;

    void testRunStarting(const Catch::TestRunInfo&) override {
        const char* other = std::getenv("EXTREMA_TEST_DRIVER");
        client::selectDriver(other != nullptr ? other : buildFolder() + "/icd.json");
    }
    void testRunEnded(const Catch::TestRunStats&) override { sharedDevice.reset(); }
};

CATCH_REGISTER_LISTENER(Session)

} // namespace

client::Device& device() {
    if (!sharedDevice)
        sharedDevice = std::make_unique<client::Device>();
    return *sharedDevice;
}

std::string buildFolder() {
    return EXTREMA_BUILD_FOLDER;
}

bool hasCompiler() {
    return EXTREMA_HAS_COMPILER;
}

bool isEmulated() {
    return sizeof EXTREMA_EMULATOR > 1;
}

} // namespace test
