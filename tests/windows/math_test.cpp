// The driver's replacements for MinGW's maths, beside the processor's own instructions.
#include <bit>
#include <cfenv>
#include <cmath>
#include <random>

#include "base/cpu.hpp"
#include "tests/support/support.hpp"

namespace {

[[gnu::target("fma")]] double fusedByProcessor(double a, double b, double c) {
    return __builtin_fma(a, b, c);
}

[[gnu::target("fma")]] float fusedByProcessor(float a, float b, float c) {
    return __builtin_fmaf(a, b, c);
}

/// Numbers with few bits set make ties, and an addend near the product's negative makes cancellation.
template <class Real, class Bits>
void checkFused(Real (*fused)(Real, Real, Real)) {
    using Limits = std::numeric_limits<Real>;
    const Real special[] = {0,
                            -Real{0},
                            1,
                            Limits::infinity(),
                            -Limits::infinity(),
                            Limits::max(),
                            Limits::min(),
                            Limits::denorm_min(),
                            Limits::quiet_NaN()};
    std::mt19937_64 random(1);
    const auto number = [&] {
        auto bits = static_cast<Bits>(random());
        for (uint64_t thinning = random() % 5; thinning > 0; --thinning)
            bits &= random() | ~Bits{0} << (Limits::digits - 1);
        return random() % 16 == 0 ? special[random() % std::size(special)] : std::bit_cast<Real>(bits);
    };
    for (uint32_t round = 0; round < 1'000'000; ++round) {
        const Real a = number();
        const Real b = number();
        int ignored = 0;
        const Real addends[] = {number(), -(a * b),
                                a * b * std::frexp(number(), &ignored) *
                                    std::ldexp(Real{1}, static_cast<int>(random() % 240) - 120)};
        const Real c = addends[random() % 3];
        const Real ours = fused(a, b, c);
        const Real right = fusedByProcessor(a, b, c);
        if (std::bit_cast<Bits>(ours) != std::bit_cast<Bits>(right) && !(std::isnan(ours) && std::isnan(right))) {
            CAPTURE(std::bit_cast<Bits>(a), std::bit_cast<Bits>(b), std::bit_cast<Bits>(c));
            REQUIRE(std::bit_cast<Bits>(ours) == std::bit_cast<Bits>(right));
        }
    }
}

} // namespace

TEST_CASE("a fused multiply-add rounds once") {
    // (1 + 2^-12)^2 is a tie in single precision, which only the addend breaks.
    CHECK(fmaf(1 + 0x1p-12F, 1 + 0x1p-12F, 0x1p-80F) == 1 + 0x1p-11F + 0x1p-23F);
    if (!__builtin_cpu_supports("fma"))
        return;
    checkFused<float, uint32_t>(fmaf);
    checkFused<double, uint64_t>(fma);
}

TEST_CASE("rounding to even does not follow the application's mode") {
    std::fesetround(FE_UPWARD);
    {
        const extrema::FloatModeScope mode;
        CHECK(rintf(2.5F) == 2);
        CHECK(nearbyintf(3.5F) == 4);
        CHECK(rint(0x1p52 - 1.5) == 0x1p52 - 2);
        CHECK(nearbyint(0x1p52 + 1) == 0x1p52 + 1);
        CHECK(std::signbit(rintf(-0.25F)));
        CHECK(sqrt(3.0) == 0x1.bb67ae8584caap0);
    }
    std::fesetround(FE_TONEAREST);
}
