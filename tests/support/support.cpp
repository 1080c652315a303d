#define CATCH_CONFIG_EXTERNAL_INTERFACES
#include "tests/support/support.hpp"

#include <cstdlib>
#include <utility>

namespace test {
namespace {

/// Never destroyed at exit, when the loader may be gone.
client::Device* sharedDevice = nullptr;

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
    void testRunEnded(const Catch::TestRunStats& stats) override {
        // After a fatal signal this runs on the thread that faulted, for which the device might wait for ever.
        if (stats.totals.testCases.failed == 0)
            delete std::exchange(sharedDevice, nullptr);
    }
};

CATCH_REGISTER_LISTENER(Session)

} // namespace

client::Device& device() {
    if (sharedDevice == nullptr)
        sharedDevice = new client::Device;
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
