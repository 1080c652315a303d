// Derivatives in task and mesh shaders.
#include "tests/support/support.hpp"

using namespace client;

namespace {

/// Stores the derivatives of x * y at `first` plus its index. It is assembly, since glslang has no such shaders.
Spirv storingDerivatives(const std::string& model, const std::string& modes, const std::string& first,
                         const std::string& end) {
    return assembleSpirv(R"(
        OpCapability MeshShadingEXT
        OpCapability DerivativeControl
        OpCapability ComputeDerivativeGroupQuadsNV
        OpExtension "SPV_EXT_mesh_shader"
        OpExtension "SPV_NV_compute_shader_derivatives"
        OpMemoryModel Logical GLSL450
        OpEntryPoint )" + model +
                         R"( %main "main" %id %index %results
        OpExecutionMode %main LocalSize 6 4 1
        OpExecutionMode %main DerivativeGroupQuadsNV
        )" + modes + R"(
        OpDecorate %id BuiltIn LocalInvocationId
        OpDecorate %index BuiltIn LocalInvocationIndex
        OpDecorate %array ArrayStride 8
        OpDecorate %Results Block
        OpMemberDecorate %Results 0 Offset 0
        OpDecorate %results DescriptorSet 0
        OpDecorate %results Binding 0
        %void = OpTypeVoid
        %function = OpTypeFunction %void
        %uint = OpTypeInt 32 0
        %float = OpTypeFloat 32
        %uvec3 = OpTypeVector %uint 3
        %vec2 = OpTypeVector %float 2
        %array = OpTypeRuntimeArray %vec2
        %Results = OpTypeStruct %array
        %toId = OpTypePointer Input %uvec3
        %toIndex = OpTypePointer Input %uint
        %toResults = OpTypePointer StorageBuffer %Results
        %toResult = OpTypePointer StorageBuffer %vec2
        %zero = OpConstant %uint 0
        %one = OpConstant %uint 1
        %first = OpConstant %uint )" +
                         first + R"(
        %id = OpVariable %toId Input
        %index = OpVariable %toIndex Input
        %results = OpVariable %toResults StorageBuffer
        %main = OpFunction %void None %function
        %start = OpLabel
        %xyz = OpLoad %uvec3 %id
        %x = OpCompositeExtract %uint %xyz 0
        %y = OpCompositeExtract %uint %xyz 1
        %xy = OpIMul %uint %x %y
        %product = OpConvertUToF %float %xy
        %across = OpDPdxFine %float %product
        %down = OpDPdyFine %float %product
        %both = OpCompositeConstruct %vec2 %across %down
        %own = OpLoad %uint %index
        %at = OpIAdd %uint %own %first
        %result = OpAccessChain %toResult %results %zero %at
        OpStore %result %both
        )" + end + "\nOpFunctionEnd");
}

} // namespace

TEST_CASE("Task and mesh shaders take derivatives across squares of their workgroups",
          "[VK_KHR_compute_shader_derivatives][meshAndTaskShaderDerivatives]") {
    const Device& device = test::device();
    const Buffer results(device, std::vector<float>(96, -1));
    const DescriptorSet set(device, {storageBuffer(results)});
    const Image target(device, {.width = 4, .height = 4});
    const Pipeline pipeline = makeGraphicsPipeline(
        device, {.task = storingDerivatives("TaskEXT", "", "0", "OpEmitMeshTasksEXT %one %one %one"),
                 .mesh = storingDerivatives("MeshEXT",
                                            "OpExecutionMode %main OutputPoints OpExecutionMode %main OutputVertices 1 "
                                            "OpExecutionMode %main OutputPrimitivesEXT 1",
                                            "24", "OpSetMeshOutputsEXT %zero %zero OpReturn"),
                 .fragment = "void main() {}",
                 .layouts = {set.layout()}});
    run(device, [&](Commands& commands) {
        commands.beginRendering({{{&target}}});
        commands.bind(pipeline, {set});
        CLIENT_FUNCTION(device, vkCmdDrawMeshTasksEXT)(commands, 1, 1, 1);
        commands.endRendering();
    });
    std::vector<float> expected;
    for (uint32_t i = 0; i < 48; ++i)
        for (const uint32_t derivative : {i % 24 / 6, i % 6})
            expected.push_back(static_cast<float>(derivative));
    CHECK(results.read<float>() == expected);
}
