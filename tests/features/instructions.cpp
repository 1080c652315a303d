// SPIR-V extensions that add an instruction, a mode or a decoration.
#include "tests/features/helpers.hpp"
#include "tests/shader/compute.hpp"

namespace features {
namespace {

/// Additions to `test::computeAssembly`. What the assembler is too old to know is given as numbers, after a '!'.
struct Module {
    std::string header, modes, annotations, declarations, body;
    uint32_t minorVersion = 5;
};

/// The body leaves each invocation's word in %result.
Words runModule(const Module& module) {
    std::string text =
        test::computeAssembly(module.body + " OpStore %own %result", module.declarations, "", module.annotations);
    text.insert(text.find("OpMemoryModel"), module.header + "\n");
    text.insert(text.find("OpExecutionMode"), module.modes + "\n");
    if (module.minorVersion < 4)
        text.erase(text.find(" %buffer"), 8); // Only inputs and outputs were listed in the entry point then.
    return compute(assembleSpirv(text, module.minorVersion), Words(16));
}

const Words lanes = tabulate(16, std::identity());

} // namespace

TEST_CASE("An expected value is the value itself, whatever was expected",
          "[VK_KHR_shader_expect_assume][shaderExpectAssume]") {
    CHECK(runModule({.header = R"(OpCapability ExpectAssumeKHR OpExtension "SPV_KHR_expect_assume")", .body = R"(
        %same = OpIEqual %bool %lane %lane
        OpAssumeTrueKHR %same
        %result = OpExpectKHR %uint %lane %eight)"}) == lanes);
}

TEST_CASE("A replicated composite has its one value in every part",
          "[VK_EXT_shader_replicated_composites][shaderReplicatedComposites]") {
    // OpConstantCompositeReplicateEXT and OpCompositeConstructReplicateEXT.
    CHECK(runModule({.header = R"(OpCapability !6024 OpExtension "SPV_EXT_replicated_composites")",
                     .declarations = R"(
        %Vector = OpTypeVector %uint 3
        %Array = OpTypeArray %Vector %eight
        !0x0004116d %Vector %eights %eight)",
                     .body = R"(
        %copy = OpCopyObject %uint %lane
        !0x0004116f %Vector %copies %copy
        %sums = OpIAdd %Vector %copies %eights
        !0x0004116f %Array %table %sums
        %result = OpCompositeExtract %uint %table 7 2)"}) == tabulate(16, [](uint32_t i) { return i + 8; }));
}

TEST_CASE("Strings and instructions without meaning change nothing, even with forward references",
          "[VK_GOOGLE_decorate_string][VK_GOOGLE_hlsl_functionality1][VK_GOOGLE_user_type]"
          "[VK_KHR_shader_non_semantic_info][VK_KHR_shader_relaxed_extended_instruction]"
          "[shaderRelaxedExtendedInstruction]") {
    // OpExtInstWithForwardRefsKHR.
    CHECK(runModule({.header = R"(
        OpExtension "SPV_GOOGLE_decorate_string" OpExtension "SPV_GOOGLE_hlsl_functionality1"
        OpExtension "SPV_GOOGLE_user_type" OpExtension "SPV_KHR_non_semantic_info"
        OpExtension "SPV_KHR_relaxed_extended_instruction"
        %notes = OpExtInstImport "NonSemantic.Notes"
        %debug = OpExtInstImport "NonSemantic.Shader.DebugInfo.100")",
                     .annotations = R"(
        OpDecorateString %index UserSemantic "SV_GroupIndex"
        OpMemberDecorateString %Block 0 UserSemantic "WORDS"
        OpDecorateString %buffer UserTypeGOOGLE "rwstructuredbuffer")",
                     .declarations = R"(
        %Pair = OpTypeVector %uint 2
        !0x00081151 %void %early %debug !8 %zero %void %late
        %late = OpExtInst %void %debug DebugTypeFunction %zero %void)",
                     .body = "%note = OpExtInst %void %notes 5 %lane %result = OpCopyObject %uint %lane"}) == lanes);
}

TEST_CASE("SPIR-V 1.0 has storage buffers and variable pointers by extension",
          "[VK_KHR_storage_buffer_storage_class][VK_KHR_variable_pointers][variablePointers]"
          "[variablePointersStorageBuffer]") {
    CHECK(
        runModule(
            {.header = R"(OpExtension "SPV_KHR_storage_buffer_storage_class" OpExtension "SPV_KHR_variable_pointers")",
             .declarations = "%two = OpConstant %uint 2 %everything = OpConstant %uint 0x48",
             .body = R"(
        %mirrored = OpBitwiseXor %uint %lane %eight
        %other = OpAccessChain %WordPointer %buffer %zero %mirrored
        %isLow = OpULessThan %bool %lane %eight
        %high = OpSelect %WordPointer %isLow %other %own
        %old = OpAtomicIAdd %uint %high %one %zero %lane
        OpControlBarrier %two %two %everything
        %result = OpLoad %uint %own)",
             .minorVersion = 0}) == tabulate(16, [](uint32_t i) { return i < 8 ? 0 : 2 * i - 8; }));
}

TEST_CASE("SPIR-V 1.4 copies between like types, selects composites, and subtracts pointers", "[VK_KHR_spirv_1_4]") {
    CHECK(runModule({.declarations = "%First = OpTypeStruct %uint %uint %Second = OpTypeStruct %uint %uint",
                     .body = R"(
        %start = OpAccessChain %WordPointer %buffer %zero %zero
        %distance = OpPtrDiff %uint %own %start
        %isFirst = OpPtrEqual %bool %own %start
        %a = OpCompositeConstruct %First %one %eight
        %b = OpCompositeConstruct %First %one %distance
        %chosen = OpSelect %First %isFirst %a %b
        %copy = OpCopyLogical %Second %chosen
        %result = OpCompositeExtract %uint %copy 1)",
                     .minorVersion = 4}) == tabulate(16, [](uint32_t i) { return i == 0 ? 8 : i; }));
}

TEST_CASE("A workgroup's size may be a specialisation constant, and its memory starts as it is initialised",
          "[VK_KHR_maintenance4][maintenance4][VK_KHR_zero_initialize_workgroup_memory]"
          "[shaderZeroInitializeWorkgroupMemory]") {
    const Spirv code = compileGlsl(VK_SHADER_STAGE_COMPUTE_BIT, R"(
        #extension GL_EXT_null_initializer : require
        layout(local_size_x_id = 0) in; layout(binding = 0) buffer B { uint highest; };
        shared uint count = {};
        void main() { atomicMax(highest, atomicAdd(count, 1)); })",
                                   {.minorVersion = 6});
    for (const uint32_t size : {70U, 5U})
        CHECK(compute(code, {0}, {}, {.constants = {size}}) == Words{size - 1});
}

TEST_CASE("Float controls keep subnormals, signed zeros and NaN, and round to even", "[VK_KHR_shader_float_controls]") {
    CHECK(compute(R"(
        #define MODE(capability, mode) \
            spirv_execution_mode(extensions = ["SPV_KHR_float_controls"], capabilities = [capability], mode, 32)
        MODE(4464, 4459); MODE(4466, 4461); MODE(4467, 4462);
        layout(binding = 0) buffer B { float tiny, zero, infinity, odd; };
        void main() { tiny *= 0.5; zero = zero + 0.0; infinity = isnan(infinity * 0.0) ? 1 : 0; odd += 1; })",
                  {0x00800000, 0x80000000, 0x7f800000, 0x4b800001}) == Words{0x00400000, 0, 0x3f800000, 0x4b800002});
}

TEST_CASE("A default fast-math mode without contraction rounds a product before its sum",
          "[VK_KHR_shader_float_controls2][shaderFloatControls2]") {
    // FPFastMathDefault. The square of 1 + 2^-12 is 1 + 2^-11 + 2^-24, and a float loses the last term.
    CHECK(runModule({.header = R"(OpCapability !6029 OpExtension "SPV_KHR_float_controls2")",
                     .modes = "OpExecutionModeId %main !6028 %float %zero",
                     .declarations = R"(
        %float = OpTypeFloat 32
        %bits = OpConstant %uint 0x3f800800
        %rounded = OpConstant %float -0x1.002p+0)",
                     .body = R"(
        %old = OpLoad %uint %own
        %word = OpIAdd %uint %old %bits
        %x = OpBitcast %float %word
        %square = OpFMul %float %x %x
        %rest = OpFAdd %float %square %rounded
        %result = OpBitcast %uint %rest)"}) == Words(16, 0));
}

TEST_CASE("A terminated or demoted invocation writes nothing, and a demoted one knows it",
          "[VK_KHR_shader_terminate_invocation][shaderTerminateInvocation]"
          "[VK_EXT_shader_demote_to_helper_invocation][shaderDemoteToHelperInvocation]") {
    CHECK(paint({4, 2}, {.fragment = writing("shade()", R"(
        #extension GL_EXT_terminate_invocation : require
        #extension GL_EXT_demote_to_helper_invocation : require
        uint shade() {
            if (gl_FragCoord.x < 1) demote;
            uint neighbour = subgroupQuadSwapHorizontal(uint(helperInvocationEXT()));
            if (gl_FragCoord.x > 3) terminateInvocation;
            return 5 + neighbour;
        })")}) == Words{0, 6, 5, 0, /**/ 0, 6, 5, 0});
}

TEST_CASE("A device address reaches into a buffer", "[VK_KHR_buffer_device_address][bufferDeviceAddress]") {
    const Buffer buffer(device(), Words{1, 2, 3}, VK_BUFFER_USAGE_SHADER_DEVICE_ADDRESS_BIT);
    const VkBufferDeviceAddressInfo info{VK_STRUCTURE_TYPE_BUFFER_DEVICE_ADDRESS_INFO, nullptr, buffer};
    const VkDeviceAddress address = CALL(vkGetBufferDeviceAddressKHR, device(), &info) + 4;
    compute(R"(
        #extension GL_EXT_buffer_reference : require
        layout(buffer_reference, buffer_reference_align = 4) buffer Pair { uint a, b; };
        layout(binding = 0) buffer B { Pair pair; };
        void main() { pair.b *= pair.a; })",
            {uint32_t(address), uint32_t(address >> 32)});
    CHECK(buffer.read<uint32_t>() == Words{1, 2, 6});
}

} // namespace features
