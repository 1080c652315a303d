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

/// In the parent, runs the test case again under each environment. In a child, checks the hashes.
void checkHashesUnder(const std::vector<test::Environment>& environments, int frames = 1) {
    if (test::inChild())
        return checkHashes(frames);
    for (const test::Environment& environment : environments)
        test::rerunInChild(environment);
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
                      {"EXTREMA_TIER=interpret", "EXTREMA_ISA=baseline"}});
}

TEST_CASE("Quick code gives the recorded pixels on both its instruction sets") {
    checkHashesUnder({{"EXTREMA_TIER=quick", "EXTREMA_ISA=auto"}, {"EXTREMA_TIER=quick", "EXTREMA_ISA=avx2"}});
}

TEST_CASE("The compiler gives the recorded pixels on every instruction set") {
    checkHashesUnder({{"EXTREMA_TIER=compile", "EXTREMA_ISA=auto"},
                      {"EXTREMA_TIER=compile", "EXTREMA_ISA=avx2"},
                      {"EXTREMA_TIER=compile", "EXTREMA_ISA=baseline"}});
}

TEST_CASE("The pixels stay the same while hot programs change tier") {
    checkHashesUnder({{"EXTREMA_TIER=auto"}, {"EXTREMA_TIER=auto", "EXTREMA_ISA=avx2"}}, 25);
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
