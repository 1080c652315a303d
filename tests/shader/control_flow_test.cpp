#include <cstdio>
#include <cstdlib>

#include "tests/shader/compute.hpp"
#include "tests/shader/random_shader.hpp"

using namespace client;

namespace {

using Words = std::vector<uint32_t>;

uint32_t numberFromEnvironment(const char* name, uint32_t otherwise) {
    const char* text = std::getenv(name);
    return text != nullptr ? static_cast<uint32_t>(std::strtoul(text, nullptr, 10)) : otherwise;
}

/// Checks each shader against its model, and prints the floats that it gave.
void runRandomShaders() {
    const uint32_t first = numberFromEnvironment("EXTREMA_TEST_FIRST_SEED", 1);
    for (uint32_t seed = first; seed < first + numberFromEnvironment("EXTREMA_TEST_SEEDS", 6); ++seed) {
        const test::RandomShader shader(seed);
        const Words words = test::compute(shader.glsl, shader.initial);
        const auto floats = words.end() - test::RandomShader::lanes;
        INFO("seed " << seed << "\n" << shader.glsl);
        REQUIRE(Words(words.begin(), floats) == shader.expected);
        std::printf("seed %u:", seed);
        for (auto word = floats; word != words.end(); ++word)
            std::printf(" %08x", *word);
        std::printf("\n");
    }
}

} // namespace

TEST_CASE("random structured shaders match their model, with the same bits on every tier") {
    if (test::inChild())
        return runRandomShaders();
    const std::string interpreted = test::rerunInChild({"EXTREMA_TIER=interpret"}).standardOutput;
    CHECK_THAT(interpreted, Catch::Contains("seed "));
    CHECK(interpreted == test::rerunInChild({"EXTREMA_TIER=quick"}).standardOutput);
    CHECK(interpreted == test::rerunInChild({"EXTREMA_TIER=compile"}).standardOutput);
}

TEST_CASE("phis that swap read the values from before the edge") {
    const Spirv module = assembleSpirv(test::computeAssembly(R"(
        OpBranch %loop
        %loop = OpLabel
        %a = OpPhi %uint %one %entry %b %loop
        %b = OpPhi %uint %eight %entry %a %loop
        %turn = OpPhi %uint %zero %entry %next %loop
        %next = OpIAdd %uint %turn %one
        %again = OpULessThan %bool %turn %lane
        OpLoopMerge %done %loop None
        OpBranchConditional %again %loop %done
        %done = OpLabel
        OpStore %own %a)"));
    const Words words = test::compute(module, Words(16));
    for (uint32_t lane = 0; lane < 16; ++lane)
        CHECK(words[lane] == (lane % 2 == 0 ? 1 : 8));
}

TEST_CASE("a switch falls through in the order of its branches, whatever the order of its blocks") {
    const Spirv module = assembleSpirv(test::computeAssembly(R"(
        OpSelectionMerge %done None
        OpSwitch %lane %default 1 %first 2 %last 3 %done
        %last = OpLabel
        %beforeLast = OpPhi %uint %zero %entry %afterDefault %default
        %afterLast = OpIAdd %uint %beforeLast %one
        OpBranch %done
        %default = OpLabel
        %beforeDefault = OpPhi %uint %one %entry %eight %first
        %afterDefault = OpIMul %uint %beforeDefault %eight
        OpBranch %last
        %first = OpLabel
        OpBranch %default
        %done = OpLabel
        %result = OpPhi %uint %lane %entry %afterLast %last
        OpStore %own %result)"));
    CHECK(test::compute(module, Words(5)) == Words{9, 65, 1, 3, 9});
}

TEST_CASE("a loop of ten million turns gives the right count") {
    CHECK(test::compute("layout(binding = 0) buffer B { uint v[]; };"
                        "void main() { uint n = 0, x = 1; for (; n < v[0]; ++n) x = x * 3 + 1; v[0] = n; v[1] = x; }",
                        Words{10'000'000, 0})[0] == 10'000'000);
}

TEST_CASE("subgroup operations span 16 or 32 lanes and skip inactive ones") {
    const uint32_t lanes = GENERATE(16, 32);
    const VkPipelineShaderStageRequiredSubgroupSizeCreateInfo size{
        VK_STRUCTURE_TYPE_PIPELINE_SHADER_STAGE_REQUIRED_SUBGROUP_SIZE_CREATE_INFO, nullptr, lanes};
    const Words words = test::compute(R"(
        #extension GL_KHR_shader_subgroup_arithmetic : require
        #extension GL_KHR_shader_subgroup_ballot : require
        #extension GL_KHR_shader_subgroup_clustered : require
        #extension GL_KHR_shader_subgroup_quad : require
        #extension GL_KHR_shader_subgroup_shuffle : require
        layout(local_size_x = 64) in;
        layout(binding = 0) buffer B { uint v[64][6]; };
        void main() {
            uint i = gl_LocalInvocationIndex;
            v[i][0] = subgroupShuffle(i, gl_SubgroupSize - 1 - gl_SubgroupInvocationID);
            v[i][1] = subgroupQuadSwapDiagonal(i);
            if (i % 2 == 1) {
                v[i][2] = subgroupInclusiveAdd(1u);
                v[i][3] = uint(subgroupClusteredMax(float(i), 8));
                v[i][4] = subgroupBallot(true).x & gl_SubgroupGeMask.x;
                v[i][5] = subgroupMin(i);
            }
        })",
                                      Words(size_t{64} * 6), 1, {.stageNext = &size});
    for (uint32_t index = 0; index < 64; ++index) {
        const uint32_t lane = index % lanes;
        Words expected{
            index ^ (lanes - 1), index ^ 3, lane / 2 + 1, index | 7, 0xaaaaaaaa >> (32 - lanes) >> lane << lane,
            index - lane + 1};
        if (index % 2 == 0)
            std::fill(expected.begin() + 2, expected.end(), 0);
        REQUIRE(Words(words.begin() + size_t{6} * index, words.begin() + size_t{6} * (index + 1)) == expected);
    }
}
