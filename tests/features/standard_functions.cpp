// Core instructions whose results are exact for well-chosen operands.
#include <bit>

#include "tests/features/helpers.hpp"

namespace features {
namespace {

struct Case {
    const char* expression;
    float expected;
};

/// `z` and `n` are a float and an int of zero that the driver cannot fold, and `x` is -2.5.
void checkCases(const std::vector<Case>& cases, const std::string& declarations = "",
                std::vector<Binding> others = {}) {
    std::string text =
        "layout(binding = 0) buffer B { float results[]; };" + declarations +
        "void main() { float z = results[0], x = z - 2.5, whole; int n = int(z), exponent; uint high, low;";
    for (size_t index = 0; index < cases.size(); ++index)
        text += "results[" + std::to_string(index) + "] = float(" + cases[index].expression + ");";
    const Words results = compute(text + "}", Words(cases.size()), std::move(others));
    for (size_t index = 0; index < cases.size(); ++index) {
        INFO(cases[index].expression);
        CHECK(std::bit_cast<float>(results[index]) == cases[index].expected);
    }
}

} // namespace

TEST_CASE("The common and geometric functions follow their formulas") {
    checkCases({{"trunc(x)", -2},
                {"floor(x)", -3},
                {"ceil(x)", -2},
                {"fract(x + 0.25)", 0.75F},
                {"min(x, z)", -2.5F},
                {"step(x, z) + 2 * step(z, x) + 4 * step(x, x)", 5},
                {"smoothstep(z, 4, z + 1)", 0.15625F},
                {"round(degrees(radians(x)) * 100)", -250},
                {"modf(x, whole)", -0.5F},
                {"whole", -2},
                {"frexp(x, exponent)", -0.625F},
                {"exponent", 2},
                {"ldexp(x, n + 3)", -20},
                {"distance(vec2(z + 4, 6), vec2(1, 2))", 5},
                {"dot(cross(vec3(1, 2, z + 3), vec3(4, 5, 7)), vec3(100, 10, 1))", -53},
                {"faceforward(vec2(x, 1), vec2(1, z), vec2(1, 0)).x", 2.5F},
                {"reflect(vec2(1, x), vec2(z, 1)).y", 2.5F},
                {"refract(vec2(z, -1), vec2(0, 1), 0.5).y", -1},
                {"refract(vec2(1, z), vec2(0, 1), 2).x", 0}});
}

TEST_CASE("Integer functions keep signs, carries and high words") {
    checkCases({{"abs(n - 7) * sign(n - 3)", -7},
                {"-(n + 4)", -4},
                {"clamp(n - 9, -5, 3)", -5},
                {"clamp(uint(n - 9), 2u, 6u)", 6},
                {"uaddCarry(uint(n - 1), 3u, high)", 2},
                {"high", 1},
                {"int(usubBorrow(uint(n + 1), 3u, high))", -2},
                {"high", 1},
                {"(umulExtended(uint(n - 1), 5u, high, low), high)", 4},
                {"int(low)", -5},
                {"signedHigh(n - 0x40000000, 12)", -3},
                {"remainder(n - 7, 3)", -1}},
               "spirv_instruction(id = 138) int remainder(int a, int b);"
               "int signedHigh(int a, int b) { int high, low; imulExtended(a, b, high, low); return high; }");
}

TEST_CASE("Unordered comparisons are true of NaN, and ordered ones are not") {
    // From OpFOrdEqual on, each relation comes ordered and then unordered. The bits are for <, ==, > and NaN.
    const uint32_t relations[] = {0b0010, 0b0101, 0b0001, 0b0100, 0b0011, 0b0110};
    std::string declarations;
    std::string bits = "0";
    for (uint32_t index = 0; index < 12; ++index) {
        const std::string name = "compare" + std::to_string(index);
        declarations +=
            "spirv_instruction(id = " + std::to_string(180 + index) + ") bool " + name + "(float a, float b);";
        bits += " | uint(" + name + "(i % 4 == 3 ? uintBitsToFloat(words[i] - 16) : i % 4, 1.0)) << " +
                std::to_string(index);
    }
    CHECK(evaluate(bits, declarations) == tabulate(16, [&](uint32_t i) {
              uint32_t expected = 0;
              for (uint32_t index = 0; index < 12; ++index)
                  expected |= (i % 4 == 3 ? index % 2 : relations[index / 2] >> i % 4 & 1) << index;
              return expected;
          }));
}

TEST_CASE("A projective sample divides its coordinates and its reference, and a gather can compare") {
    const Image image(device(), {.format = VK_FORMAT_D32_SFLOAT, .width = 2, .height = 2});
    image.upload(Floats{0.125F, 0.25F, 0.5F, 0.75F});
    const auto plain = makeSampler(device(), {VK_FILTER_NEAREST, VK_SAMPLER_MIPMAP_MODE_NEAREST});
    const auto less = makeSampler(device(), {.filter = VK_FILTER_NEAREST, .compare = VK_COMPARE_OP_LESS});
    checkCases({{"textureProjLod(sampler2D(t, plain), vec3(3, z + 1, 4), 0).x", 0.25F},
                {"textureProjLod(shadow, vec4(1, z + 3, 1, 4), 0)", 1},
                {"textureProjLod(shadow, vec4(1, z + 3, 3, 4), 0)", 0},
                {"dot(textureGather(shadow, vec2(0.5), z + 0.2), vec4(1000, 100, 10, 1))", 1110}},
               "layout(binding = 1) uniform texture2D t; layout(binding = 2) uniform sampler plain;"
               "layout(binding = 3) uniform sampler2DShadow shadow;",
               {{VK_DESCRIPTOR_TYPE_SAMPLED_IMAGE, {{VK_NULL_HANDLE, image.view(), general}}},
                {VK_DESCRIPTOR_TYPE_SAMPLER, {{plain}}},
                combinedSampler(image.view(), less)});
}

TEST_CASE("An input can be interpolated at an offset, a sample or the centroid") {
    // uv goes from 0 to 1 across two pixels.
    const auto in16ths = [](const std::string& value) {
        return paint({2, 1}, {.fragment = writing("round(" + value + ".x * 16)", "layout(location = 0) in vec2 uv;")});
    };
    CHECK(in16ths("interpolateAtOffset(uv, vec2(-0.25, 0))") == Words{2, 10});
    CHECK(in16ths("(interpolateAtSample(uv, 0) + interpolateAtCentroid(uv))") == Words{8, 24});
}

} // namespace features
