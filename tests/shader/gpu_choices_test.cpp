// Where the specification leaves a choice, programs rely on the one that GPUs make.
#include <bit>
#include <cmath>
#include <numeric>

#include "tests/shader/compute.hpp"

using namespace client;

namespace {

using Words = std::vector<uint32_t>;

uint32_t bitsOf(float value) {
    return std::bit_cast<uint32_t>(value);
}

} // namespace

TEST_CASE("A float out of an integer's range converts to the nearest integer, and NaN to zero") {
    const char* shader = R"(
        #extension GL_EXT_shader_explicit_arithmetic_types : require
        layout(local_size_x = 8) in;
        layout(binding = 0) buffer B { float x[8]; int r[8][8]; };
        void main() {
            uint i = gl_LocalInvocationIndex;
            float v = x[i];
            r[i] = int[](int(v), int(uint(v)), int(int16_t(v)), int(uint16_t(v)), int(int8_t(v)), int(double(v)),
                         int(int64_t(v) >> 32), int(4e9 + x[0] * 0.0));
        })";
    const float inputs[] = {-7.9F, 4e9F, -4e9F, 2147483648.0F, 1e30F, -INFINITY, NAN, 40000.5F};
    Words contents(8 + 64);
    std::ranges::transform(inputs, contents.begin(), bitsOf);
    const Words results = test::compute(shader, contents);
    for (size_t index = 0; index < 8; ++index) {
        const double value = std::isnan(inputs[index]) ? 0 : std::trunc(inputs[index]);
        const auto within = [&](double low, double high) { return uint32_t(int64_t(std::clamp(value, low, high))); };
        const uint32_t asInt = within(INT32_MIN, INT32_MAX);
        const auto high = uint32_t(int64_t(std::clamp<double>(std::floor(value * 0x1p-32), INT32_MIN, INT32_MAX)));
        CAPTURE(inputs[index]);
        CHECK(Words(&results[8 + 8 * index], &results[8 + 8 * index] + 8) ==
              Words{asInt, within(0, UINT32_MAX), within(INT16_MIN, INT16_MAX), within(0, UINT16_MAX),
                    within(INT8_MIN, INT8_MAX), asInt, high, INT32_MAX});
    }
}

TEST_CASE("A vector that runs off the end of a buffer keeps the components that are inside it") {
    const std::string index = GENERATE("i", "i * 5u % 16u", "2u", "uint(source[0].x) + 1u");
    const uint32_t words = GENERATE(9U, 11U);
    Words numbers(64);
    std::iota(numbers.begin(), numbers.end(), 1U);
    const Buffer source(test::device(), numbers);
    const Buffer loaded(test::device(), Words(64));
    const Buffer stored(test::device(), Words(64));
    const DescriptorSet set(test::device(), {storageBuffer(source, 0, size_t{4} * words), storageBuffer(loaded),
                                             storageBuffer(stored, 0, size_t{4} * words)});
    const Pipeline pipeline = makeComputePipeline(test::device(), {R"(
        layout(local_size_x = 16) in;
        layout(binding = 0) readonly buffer S { uvec4 source[]; };
        layout(binding = 1) buffer L { uvec4 loaded[]; };
        layout(binding = 2) buffer T { uvec4 stored[]; };
        void main() {
            uint i = gl_LocalInvocationIndex, at = )" + index + R"(;
            loaded[i] = source[at];
            stored[at] = at * 4u + uvec4(1, 2, 3, 4);
        })",
                                                                   {set.layout()}});
    run(test::device(), [&](Commands& commands) {
        commands.bind(pipeline, {set});
        commands.dispatch(1);
    });
    Words expectedLoaded(64);
    Words expectedStored(64);
    for (uint32_t i = 0; i < 16; ++i) {
        const uint32_t at = index == "i" ? i : index[0] == 'i' ? i * 5 % 16 : 2;
        for (uint32_t word = 4 * at; word < std::min(4 * at + 4, words); ++word)
            expectedLoaded[4 * i + word % 4] = expectedStored[word] = word + 1;
    }
    CAPTURE(index, words);
    CHECK(loaded.read<uint32_t>() == expectedLoaded);
    CHECK(stored.read<uint32_t>() == expectedStored);
}

TEST_CASE("A float atomic works through a pointer that was cast from one to integers") {
    const std::string module = "OpCapability AtomicFloat32AddEXT\n" + test::computeAssembly(R"(
        %first = OpAccessChain %WordPointer %buffer %zero %zero
        %cast = OpBitcast %FloatPointer %first
        %old = OpAtomicFAddEXT %float %cast %one %zero %half)",
                                                                                            R"(
        %float = OpTypeFloat 32
        %FloatPointer = OpTypePointer StorageBuffer %float
        %half = OpConstant %float 0.5)");
    CHECK(test::compute(assembleSpirv(module), Words{bitsOf(1)}) == Words{bitsOf(9)});
}

TEST_CASE("A float atomic works on a pointer to integers, with the addend's bits as an integer") {
    const std::string module = "OpCapability AtomicFloat32AddEXT\n" + test::computeAssembly(R"(
        %first = OpAccessChain %WordPointer %buffer %zero %zero
        %old = OpAtomicFAddEXT %float %first %one %zero %half)",
                                                                                            R"(
        %float = OpTypeFloat 32
        %half = OpConstant %uint 0x3f000000)");
    CHECK(test::compute(assembleSpirv(module), Words{bitsOf(1)}) == Words{bitsOf(9)});
}

TEST_CASE("A value that is shuffled from an inactive invocation is zero") {
    const char* shader = R"(
        #extension GL_KHR_shader_subgroup_shuffle : require
        layout(local_size_x = 4) in;
        layout(binding = 0) buffer B { uint v[]; };
        void main() {
            uint i = gl_LocalInvocationIndex, own = v[i];
            if (i != 1u)
                v[i] = subgroupShuffleXor(own, 1u);
        })";
    CHECK(test::compute(shader, Words{5, 6, 7, 8}) == Words{0, 6, 8, 7});
}
