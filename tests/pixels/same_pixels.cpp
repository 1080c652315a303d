#include <cfenv>
#include <cstdlib>
#include <fstream>
#include <sstream>

#if defined(__x86_64__)
#include <xmmintrin.h>
#endif

#include "tests/pixels/scenes.hpp"
#include "tests/support/support.hpp"

namespace {

std::string recordedHashes() {
    std::ostringstream text;
    text << std::ifstream(EXTREMA_HASHES_FILE).rdbuf();
    return text.str();
}

void checkHashes(int frames = 1) {
    INFO("If the change of pixels is deliberate, record it with: build/test_pixels '[record]'");
    CHECK(pixels::hashScenes(frames) == recordedHashes());
}

/// In the parent, runs the test case again under each environment, and expects the summary to count something under
/// each of the names `taken`. In a child, checks the hashes.
void checkHashesUnder(const std::vector<test::Environment>& environments, const std::vector<std::string>& taken = {}) {
    if (test::inChild())
        return checkHashes();
    for (test::Environment environment : environments) {
        if (!pixels::suitsHost(environment))
            continue;
        environment.emplace_back("EXTREMA_DEBUG=summary");
        const test::ChildResult child = test::rerunInChild(environment);
        for (const std::string& name : taken) {
            CAPTURE(environment, name);
            CHECK(test::summaryCount(child, name) > 0);
        }
    }
}

void flushDenormals() {
#if defined(__x86_64__)
    _mm_setcsr(_mm_getcsr() | 0x8040); // flush to zero, and denormals are zero
#elif defined(__aarch64__)
    uint64_t control = 0;
    asm volatile("mrs %0, fpcr" : "=r"(control));
    asm volatile("msr fpcr, %0" : : "r"(control | 1U << 24));
#endif
}

} // namespace

TEST_CASE("The interpreter gives the recorded pixels on every instruction set") {
    checkHashesUnder({{"EXTREMA_TIER=interpret", "EXTREMA_ISA=auto"},
                      {"EXTREMA_TIER=interpret", "EXTREMA_ISA=avx2"},
                      {"EXTREMA_TIER=interpret", "EXTREMA_ISA=baseline"}},
                     {"programs interpreted"});
}

TEST_CASE("Quick code gives the recorded pixels on each of its instruction sets") {
    checkHashesUnder({{"EXTREMA_TIER=quick", "EXTREMA_ISA=auto"}, {"EXTREMA_TIER=quick", "EXTREMA_ISA=avx2"}},
                     {"programs in quick code"});
}

TEST_CASE("The compiler gives the recorded pixels on every instruction set") {
    if (test::hasCompiler())
        checkHashesUnder({{"EXTREMA_TIER=compile", "EXTREMA_ISA=auto"},
                          {"EXTREMA_TIER=compile", "EXTREMA_ISA=avx2"},
                          {"EXTREMA_TIER=compile", "EXTREMA_ISA=baseline"}},
                         {"programs compiled", "routines inlined", "loops interleaved"});
}

TEST_CASE("The checks do not change the pixels") {
    checkHashesUnder({{"EXTREMA_TIER=quick", "EXTREMA_CHECK=all"}});
}

TEST_CASE("The pixels stay the same while hot programs change tier", "[slow]") {
    if (test::inChild())
        return checkHashes(std::stoi(std::getenv("FRAMES")));
    if (!test::hasCompiler())
        return;
    // How many frames pass before the compiler's thread is done depends on the machine.
    const std::string isa = GENERATE("EXTREMA_ISA=auto", "EXTREMA_ISA=avx2");
    uint64_t inlined = 0;
    for (int frames = 25; inlined == 0 && frames <= 1600; frames *= 4) {
        const test::ChildResult child =
            test::rerunInChild({"EXTREMA_TIER=auto", isa, "EXTREMA_DEBUG=summary", "FRAMES=" + std::to_string(frames)});
        inlined =
            std::min(test::summaryCount(child, "programs compiled"), test::summaryCount(child, "routines inlined"));
    }
    CHECK(inlined > 0);
}

TEST_CASE("The number of threads does not change the pixels") {
    checkHashesUnder({{"EXTREMA_THREADS=1"}, {"EXTREMA_THREADS=3"}, {"EXTREMA_THREADS=16"}});
}

TEST_CASE("The application's floating-point mode does not change the pixels, and is left as it was") {
    if (!test::inChild()) {
        for (const char* rounding : {"ROUNDING=up", "ROUNDING=zero"})
            test::rerunInChild({rounding});
        return;
    }
    const int rounding = std::getenv("ROUNDING") == std::string("up") ? FE_UPWARD : FE_TOWARDZERO;
    std::fesetround(rounding);
    flushDenormals();
    checkHashes();
    CHECK(std::fegetround() == rounding);
}

TEST_CASE("Check the hashes in this process", "[.][check]") {
    checkHashes();
}

TEST_CASE("Record the hashes", "[.][record]") {
    const std::string hashes = pixels::hashScenes(1);
    CHECK((std::ofstream(EXTREMA_HASHES_FILE) << hashes << std::flush).good());
}
