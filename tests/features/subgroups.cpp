#include <bit>

#include "tests/features/helpers.hpp"

namespace features {
namespace {

/// Checks a GLSL expression of `i` against a C++ one, for the 16 invocations of a subgroup.
#define CHECK_LANES(glsl, ...)                                                                                         \
    CHECK(evaluate(glsl, declarations) ==                                                                              \
          tabulate(16, []([[maybe_unused]] uint32_t i) { return uint32_t(__VA_ARGS__); }))

constexpr const char* declarations = R"(
    #extension GL_ARB_shader_ballot : require
    #extension GL_ARB_shader_group_vote : require
    #extension GL_EXT_shader_subgroup_extended_types_int8 : require
    #extension GL_EXT_shader_subgroup_extended_types_int16 : require
    #extension GL_EXT_shader_subgroup_extended_types_int64 : require
    #extension GL_EXT_shader_subgroup_extended_types_float16 : require
    #define ROTATE spirv_instruction(extensions = ["SPV_KHR_subgroup_rotate"], capabilities = [6026], id = 4431)
    ROTATE uint rotate(int scope, uint value, uint delta);
    ROTATE uint rotateClusters(int scope, uint value, uint delta, uint size);)";

} // namespace

TEST_CASE("Shuffles, broadcasts and rotations read the invocation that they name",
          "[subgroupBroadcastDynamicId][VK_KHR_shader_subgroup_rotate][shaderSubgroupRotate]"
          "[shaderSubgroupRotateClustered]") {
    CHECK_LANES("subgroupShuffle(i * i, i * 5 % 16)", (i * 5 % 16) * (i * 5 % 16));
    CHECK_LANES("subgroupShuffleXor(i, 6)", i ^ 6);
    CHECK_LANES("subgroupShuffleUp(i, 3) * uint(i >= 3) + 16 * subgroupShuffleDown(i, 2) * uint(i < 14)",
                (i >= 3 ? i - 3 : 0) + (i < 14 ? 16 * (i + 2) : 0));
    CHECK_LANES("subgroupBroadcast(3 * i, gl_NumWorkGroups.x + 4) + (i > 6 ? subgroupBroadcastFirst(i) : 0)",
                i > 6 ? 22 : 15);
    CHECK_LANES("rotate(gl_ScopeSubgroup, i, gl_NumWorkGroups.x + 4)", (i + 5) % 16);
    CHECK_LANES("rotateClusters(gl_ScopeSubgroup, i, 3, 4)", (i & 12) + (i + 3) % 4);
    CHECK_LANES("subgroupQuadBroadcast(i, 2) + 16 * subgroupQuadSwapHorizontal(i) + 256 * subgroupQuadSwapVertical(i) +"
                "4096 * subgroupQuadSwapDiagonal(i)",
                (i & 12) + 2 + 16 * (i ^ 1) + 256 * (i ^ 2) + 4096 * (i ^ 3));
}

TEST_CASE("Ballots and votes count the active invocations",
          "[VK_EXT_shader_subgroup_ballot][VK_EXT_shader_subgroup_vote]") {
    CHECK_LANES("i < 8 ? subgroupBallot(i % 3 == 0).x : uint(ballotARB(i % 3 == 0))", i < 8 ? 0x49 : 0x9200);
    CHECK_LANES("subgroupBallotBitCount(uvec4(0xf0a4)) + 16 * subgroupBallotInclusiveBitCount(uvec4(0xf0a4)) +"
                "256 * subgroupBallotExclusiveBitCount(uvec4(0xf0a4))",
                7 + 16 * std::popcount(0xf0a4 & ((2U << i) - 1)) + 256 * std::popcount(0xf0a4 & ((1U << i) - 1)));
    CHECK_LANES("subgroupBallotFindLSB(uvec4(0x1730)) + 16 * subgroupBallotFindMSB(uvec4(0x1730, 0, 0, 0)) +"
                "256 * uint(subgroupInverseBallot(uvec4(0x1730))) + 512 * uint(subgroupBallotBitExtract(uvec4(6), i))",
                4 + 16 * 12 + 256 * (0x1730 >> i & 1) + 512 * (6 >> i & 1));
    CHECK_LANES("gl_SubgroupLtMask.x << 16 | gl_SubgroupGeMask.x", ((1U << i) - 1) << 16 | (0xffff >> i << i));
    CHECK_LANES("gl_SubgroupLeMask.x << 16 | gl_SubgroupGtMask.x ^ gl_SubgroupEqMask.x",
                ((2U << i) - 1) << 16 | (0xffff >> i << i));
    CHECK_LANES("readInvocationARB(i * 2, 5) + (i > 2 ? readFirstInvocationARB(i) : 0)", i > 2 ? 13 : 10);
    CHECK_LANES("i < 8 ? uint(allInvocationsARB(i < 8)) + 2 * uint(anyInvocationARB(i > 7)) +"
                "4 * uint(allInvocationsEqualARB(i == 9)) : 0",
                i < 8 ? 5 : 0);
    CHECK_LANES("i > 7 ? uint(subgroupAll(i > 8)) + 2 * uint(subgroupAny(i == 9)) + 4 * uint(subgroupAllEqual(i / 8)) +"
                "8 * uint(subgroupAllEqual(vec2(1, i))) + 16 * uint(subgroupElect()) : 0",
                i > 7 ? 6 + 16 * (i == 8) : 0);
}

TEST_CASE("Subgroup arithmetic reduces, scans and clusters in every width",
          "[VK_KHR_shader_subgroup_extended_types][shaderSubgroupExtendedTypes][VK_KHR_shader_float16_int8][shaderInt8]"
          "[shaderInt16][shaderFloat16]") {
    CHECK_LANES("subgroupInclusiveAdd(uint8_t(50 + i))", uint8_t(50 * (i + 1) + i * (i + 1) / 2));
    CHECK_LANES("int(subgroupExclusiveMin(int16_t(3 - int(i))))", i == 0 ? 0x7fff : 4 - i);
    CHECK_LANES("subgroupAdd(uint64_t(i) << 30) >> 32", 120 / 4);
    CHECK_LANES("subgroupExclusiveMul(float16_t(2)) + subgroupMax(-1.0lf - i) + 1", 1U << i);
    CHECK_LANES("subgroupClusteredOr(1u << i, 4) + (subgroupClusteredMax(i, 8) << 16)",
                (15U << (i & 12)) + ((i | 7) << 16));
    CHECK_LANES("subgroupInclusiveXor(i) + 16 * (subgroupExclusiveAnd(~(1u << i)) & 0xffff)",
                (i % 2 ? (i + 1) / 2 % 2 : i + i / 2 % 2) + 16 * (0xffff >> i << i));
    CHECK_LANES(
        "uint(subgroupInclusiveXor(true)) + 2 * uint(subgroupExclusiveOr(i == 4)) + 4 * uint(subgroupAnd(i < 16))",
        (i + 1) % 2 + 2 * (i > 4) + 4);
}

TEST_CASE("Invocations that part in a loop meet again after it",
          "[VK_KHR_shader_maximal_reconvergence][shaderMaximalReconvergence]"
          "[VK_KHR_shader_subgroup_uniform_control_flow][shaderSubgroupUniformControlFlow]") {
    // Those that leave in one turn are together in the block that breaks.
    CHECK(evaluate("leave(i)", R"(
        spirv_execution_mode(extensions = ["SPV_KHR_maximal_reconvergence"], 6023);
        spirv_execution_mode(extensions = ["SPV_KHR_subgroup_uniform_control_flow"], 4421);
        uint leave(uint i) {
            uint together;
            for (uint turn = 0;; ++turn)
                if (turn == i % 4) { together = subgroupBallot(true).x; break; }
            return together << 16 | subgroupBallot(true).x;
        })") == tabulate(16, [](uint32_t i) { return 0x1111U << (16 + i % 4) | 0xffff; }));
}

TEST_CASE("A compute shader has full subgroups of the size that it requires",
          "[VK_EXT_subgroup_size_control][subgroupSizeControl][computeFullSubgroups]") {
    const uint32_t size = GENERATE(16U, 32U);
    const VkPipelineShaderStageRequiredSubgroupSizeCreateInfo required{
        VK_STRUCTURE_TYPE_PIPELINE_SHADER_STAGE_REQUIRED_SUBGROUP_SIZE_CREATE_INFO, nullptr, size};
    CHECK(compute("layout(local_size_x = 96) in; layout(binding = 0) buffer B { uvec3 sizes[]; };"
                  "void main() { sizes[0] = uvec3(gl_SubgroupSize, gl_NumSubgroups, subgroupAdd(1)); }",
                  Words(4), {},
                  {.stageFlags = VK_PIPELINE_SHADER_STAGE_CREATE_REQUIRE_FULL_SUBGROUPS_BIT, .stageNext = &required}) ==
          Words{size, 96 / size, size, 0});
}

TEST_CASE("A quad votes with its helper invocations", "[VK_KHR_shader_quad_control][shaderQuadControl]") {
    // The second quad has one column inside the target.
    CHECK(paint({3, 1},
                {.fragment = writing("uint(quadAll(gl_FragCoord.x < 3)) + 2 * uint(quadAny(gl_FragCoord.x > 3))", R"(
        spirv_execution_mode(extensions = ["SPV_KHR_quad_control"], capabilities = [5087], 5089);
        spirv_instruction(id = 5110) bool quadAll(bool value);
        spirv_instruction(id = 5111) bool quadAny(bool value);)")}) == Words{1, 1, 2});
}

} // namespace features
