#include <bit>
#include <cmath>
#include <limits>
#include <numbers>

#include "tests/shader/compute.hpp"

namespace {

constexpr double pi = std::numbers::pi;
constexpr float infinity = std::numeric_limits<float>::infinity();

/// Evaluates a GLSL expression of `x` on each input.
std::vector<float> evaluate(const std::string& expression, std::vector<float> inputs) {
    const auto count = static_cast<uint32_t>(inputs.size());
    return test::compute("layout(local_size_x = 64) in; layout(binding = 0) buffer B { float v[]; };"
                         "void main() { uint i = gl_GlobalInvocationID.x; if (i >= v.length()) return;"
                         "float x = v[i]; v[i] = " +
                             expression + "; }",
                         inputs, (count + 63) / 64);
}

double ulp(double value) {
    return std::ldexp(1.0, std::max(std::ilogb(value), -126) - 23);
}

struct Precision {
    const char* expression;
    double (*exact)(double);
    double low;
    double high; ///< If `low` is positive, inputs are spread evenly over the logarithm.
    double (*tolerance)(double x, double exact);
};

double ofExponential(double x, double exact) {
    return (3 + 2 * std::abs(x)) * ulp(exact);
}

double ofLogarithm(double x, double exact) {
    return x >= 0.5 && x <= 2 ? 0x1p-21 : 3 * ulp(exact);
}

template <int count>
double ulps(double /*x*/, double exact) {
    return count * ulp(exact);
}

double nearlyExactAngle(double /*x*/, double /*exact*/) {
    return 3e-7;
}

/// Runs GLSL statements once, with `v` an array of words that holds `words`, and returns the array.
std::vector<uint32_t> runOnWords(const std::string& statements, const std::vector<uint32_t>& words) {
    return test::compute("#extension GL_EXT_shader_explicit_arithmetic_types : require\n"
                         "layout(binding = 0) buffer B { uint v[]; }; void main() {" +
                             statements + "}",
                         words);
}

using Words = std::vector<uint32_t>;

} // namespace

TEST_CASE("elementary functions are within Vulkan's precision") {
    const Precision functions[] = {
        {"exp2(x)", [](double x) { return std::exp2(x); }, -126, 127.99, ulps<3>},
        {"exp(x)", [](double x) { return std::exp(x); }, -87, 88, ofExponential},
        {"log2(x)", [](double x) { return std::log2(x); }, 0.1, 10, ofLogarithm},
        {"log(x)", [](double x) { return std::log(x); }, 0.1, 10, ofLogarithm},
        {"log(x)", [](double x) { return std::log(x); }, 1e-37, 1e38, ofLogarithm},
        {"inversesqrt(x)", [](double x) { return 1 / std::sqrt(x); }, 1.2e-38, 3e38, ulps<2>},
        {"pow(x, 2.2)", [](double x) { return std::pow(x, double{2.2F}); }, 1e-3, 1, ulps<32>},
        {"pow(x, 5.0)", [](double x) { return std::pow(x, 5); }, 1e-3, 100, ulps<4>},
        {"sin(x)", [](double x) { return std::sin(x); }, -100 * pi, 100 * pi, nearlyExactAngle},
        {"cos(x)", [](double x) { return std::cos(x); }, -100 * pi, 100 * pi, nearlyExactAngle},
        {"tan(x)", [](double x) { return std::tan(x); }, -1.5, 1.5, ulps<32>},
        {"asin(x)", [](double x) { return std::asin(x); }, -1, 1, ulps<8>},
        {"acos(x)", [](double x) { return std::acos(x); }, -1, 1, ulps<8>},
        {"atan(x)", [](double x) { return std::atan(x); }, -20, 20, ulps<8>},
        {"atan(x, -2.0)", [](double x) { return std::atan2(x, -2); }, -20, 20, ulps<8>},
        {"sinh(x)", [](double x) { return std::sinh(x); }, -20, 20, ulps<64>},
        {"cosh(x)", [](double x) { return std::cosh(x); }, -88, 88, ofExponential},
        {"tanh(x)", [](double x) { return std::tanh(x); }, -100, 100, ulps<64>},
        {"asinh(x)", [](double x) { return std::asinh(x); }, -10, 10, ulps<64>},
        {"acosh(x)", [](double x) { return std::acosh(x); }, 1.01, 1e38, ulps<64>},
        {"atanh(x)", [](double x) { return std::atanh(x); }, -0.999, 0.999, ulps<64>},
    };
    constexpr uint32_t count = 20000;
    for (const Precision& function : functions) {
        std::vector<float> inputs;
        for (uint32_t index = 0; index <= count; ++index) {
            const double part = index / double{count};
            inputs.push_back(static_cast<float>(function.low > 0
                                                    ? function.low * std::pow(function.high / function.low, part)
                                                    : std::lerp(function.low, function.high, part)));
        }
        const std::vector<float> results = evaluate(function.expression, inputs);
        for (uint32_t index = 0; index <= count; ++index) {
            const double exact = function.exact(inputs[index]);
            if (!(std::abs(results[index] - exact) <= function.tolerance(inputs[index], exact)))
                FAIL(function.expression << " at " << inputs[index] << " is off by "
                                         << (results[index] - exact) / ulp(exact) << " ULP");
        }
        SUCCEED();
    }
}

TEST_CASE("exponentials, logarithms and inverse roots are exact at powers of two") {
    std::vector<float> exponents;
    std::vector<float> powers;
    for (int exponent = -63; exponent <= 63; ++exponent) {
        exponents.push_back(static_cast<float>(exponent));
        powers.push_back(std::ldexp(1.0F, exponent));
    }
    CHECK(evaluate("exp2(x)", exponents) == powers);
    CHECK(evaluate("log2(x)", powers) == exponents);
    CHECK(evaluate("inversesqrt(1.0 / (x * x))", powers) == powers);
    CHECK(evaluate("ldexp(1.0, int(x))", exponents) == powers);
}

TEST_CASE("elementary functions give their limits at zero and infinity") {
    using Floats = std::vector<float>;
    CHECK(evaluate("exp2(x)", {-infinity, -200, 128, infinity}) == Floats{0, 0, infinity, infinity});
    CHECK(evaluate("log2(x)", {0, infinity}) == Floats{-infinity, infinity});
    CHECK(evaluate("inversesqrt(x)", {0, infinity}) == Floats{infinity, 0});
    CHECK(evaluate("pow(x, 0.3)", {0, 1, infinity}) == Floats{0, 1, infinity});
    CHECK(evaluate("tanh(x)", {-infinity, 0, infinity}) == Floats{-1, 0, 1});
    CHECK(evaluate("cos(x)", {0, static_cast<float>(pi)}) == Floats{1, -1});
    CHECK(std::isnan(evaluate("log2(x)", {-1})[0]));
    CHECK(evaluate("clamp(x, 0.0, 1.0)", {std::nanf("")}) == Floats{0});
    CHECK(evaluate("cosh(x)", {89}) == Floats{infinity});
    CHECK(std::abs(evaluate("normalize(vec2(1.0, x)).x", {infinity})[0]) < 1e-19F);
    CHECK(evaluate("sign(x)", {std::nanf("")}) == Floats{0});
}

TEST_CASE("a product and a sum fuse unless they are precise") {
    // (1 + 2^-12)^2 is 1 + 2^-11 + 2^-24, whose last term a rounded product loses.
    const std::vector<float> inputs{1 + 0x1p-12F, 1 + 0x1p-11F};
    const std::string head = "layout(binding = 0) buffer B { float v[]; }; void main() { ";
    CHECK(test::compute(head + "float r = v[0] * v[0] - v[1]; v[0] = r; }", inputs)[0] == 0x1p-24F);
    CHECK(test::compute(head + "precise float r = v[0] * v[0] - v[1]; v[0] = r; }", inputs)[0] == 0);
}

TEST_CASE("8- and 16-bit integers wrap at their own width") {
    CHECK(runOnWords("v[0] = uint(uint8_t(v[0]) + uint8_t(100)); v[1] = uint(int8_t(v[1]) / int8_t(3));"
                     "v[2] = uint(int16_t(v[2]) >> 4); v[3] = uint(int8_t(v[3]) < int8_t(0));",
                     {200, 0xf7, 0x8000, 0x80}) == Words{44, uint32_t(-3), 0xfffff800, 1});
}

TEST_CASE("halves round after each operation") {
    // 2048 + 1 is a tie, which goes to the even 2048, twice over.
    CHECK(runOnWords("float16_t one = float16_t(v[1]); precise float16_t sum = float16_t(v[0]) + one; sum += one;"
                     "v[0] = uint(sum);",
                     {2048, 1})[0] == 2048);
    // Rounded through a float, this double would meet a tie and go down to 1.
    const auto bits = std::bit_cast<uint64_t>(1 + 0x1p-11 + 0x1p-40);
    CHECK(runOnWords("v[0] = float16BitsToUint16(float16_t(packDouble2x32(uvec2(v[0], v[1]))));",
                     {uint32_t(bits), uint32_t(bits >> 32)})[0] == 0x3c01);
}

TEST_CASE("a finite half beside an infinite one normalises to zero") {
    CHECK(runOnWords("v[0] = packFloat2x16(normalize(unpackFloat2x16(v[0]))) & 0xffff;", {0x7c003c00})[0] == 0);
}

TEST_CASE("64-bit integers keep all their bits") {
    const uint64_t product = uint64_t{0xfedcba98} * 0x12345679 / 7;
    CHECK(runOnWords("uvec2 r = unpack32(uint64_t(v[0]) * uint64_t(v[1]) / 7ul); v[0] = r.x; v[1] = r.y;",
                     {0xfedcba98, 0x12345679}) == Words{uint32_t(product), uint32_t(product >> 32)});
}

TEST_CASE("bit fields may be empty or fill the word") {
    CHECK(runOnWords("int none = int(v[1]), all = int(v[2]); uint x = v[0];"
                     "v[0] = bitfieldExtract(x, 0, all); v[1] = uint(bitfieldExtract(int(x), 4, none));"
                     "v[2] = uint(bitfieldExtract(int(x), 28, 4)); v[3] = bitfieldInsert(x, 0u, 8, 8);"
                     "v[4] = bitfieldReverse(x); v[5] = uint(findLSB(none)); v[6] = uint(findMSB(int(x)));",
                     {0xe0001234, 0, 32, 0, 0, 0, 0}) ==
          Words{0xe0001234, 0, uint32_t(-2), 0xe0000034, 0x2c480007, uint32_t(-1), 28});
}

TEST_CASE("a matrix times its inverse is the identity") {
    const std::vector<float> product = test::compute<float>(
        "layout(binding = 0) buffer B { mat4 m; float d; }; void main() { d = determinant(m); m = m * inverse(m); }",
        {2, 0, 0, 1, 1, 1, 0, 0, 0, 3, 1, 0, 0, 0, 2, 1, 0});
    for (uint32_t index = 0; index < 16; ++index)
        CHECK(product[index] == (index % 5 == 0 ? 1 : 0));
    CHECK(product[16] == 2 - 1 * 3 * 2);
}

TEST_CASE("specialisation constants size arrays and workgroups") {
    const char* shader = R"(
        layout(local_size_x_id = 0) in;
        layout(constant_id = 1) const int count = 1;
        layout(binding = 0) buffer B { uint v[]; };
        void main() { uint a[count * 2 + 1]; v[gl_LocalInvocationIndex] = a.length() + gl_WorkGroupSize.x; })";
    CHECK(test::compute(shader, Words(4), 1, {.constants = {3, 20}}) == Words{44, 44, 44, 0});
}
