#pragma once

#include <vector>

#include "tests/support/support.hpp"

namespace test {

/// Runs a compute shader on one storage buffer, at binding 0, and returns what the buffer then holds.
template <class T>
std::vector<T> compute(const client::Shader& shader, const std::vector<T>& contents, uint32_t workgroups = 1,
                       client::ComputeInfo info = {}) {
    const client::Buffer buffer(device(), contents);
    const client::DescriptorSet set(device(), {client::storageBuffer(buffer)});
    info.shader = shader;
    info.layouts = {set.layout()};
    const client::Pipeline pipeline = client::makeComputePipeline(device(), info);
    client::run(device(), [&](client::Commands& commands) {
        commands.bind(pipeline, {set});
        commands.dispatch(workgroups);
    });
    return buffer.read<T>();
}

/// A compute module of 16 invocations. `body` may use %lane, and %own, a pointer to the lane's word of binding 0.
inline std::string computeAssembly(const std::string& body, const std::string& declarations = "",
                                   const std::string& functions = "", const std::string& annotations = "") {
    return R"(
        OpCapability Shader
        OpCapability VariablePointers
        OpMemoryModel Logical GLSL450
        OpEntryPoint GLCompute %main "main" %index %buffer
        OpExecutionMode %main LocalSize 16 1 1
        OpDecorate %index BuiltIn LocalInvocationIndex
        OpDecorate %buffer DescriptorSet 0
        OpDecorate %buffer Binding 0
        OpDecorate %Block Block
        OpMemberDecorate %Block 0 Offset 0
        OpDecorate %Words ArrayStride 4
        OpDecorate %WordPointer ArrayStride 4
        )" +
           annotations +
           R"(
        %void = OpTypeVoid
        %bool = OpTypeBool
        %uint = OpTypeInt 32 0
        %Procedure = OpTypeFunction %void
        %Words = OpTypeRuntimeArray %uint
        %Block = OpTypeStruct %Words
        %BlockPointer = OpTypePointer StorageBuffer %Block
        %WordPointer = OpTypePointer StorageBuffer %uint
        %InputPointer = OpTypePointer Input %uint
        %zero = OpConstant %uint 0
        %one = OpConstant %uint 1
        %eight = OpConstant %uint 8
        %buffer = OpVariable %BlockPointer StorageBuffer
        %index = OpVariable %InputPointer Input
        )" +
           declarations +
           R"(
        %main = OpFunction %void None %Procedure
        %entry = OpLabel
        %lane = OpLoad %uint %index
        %own = OpAccessChain %WordPointer %buffer %zero %lane
        )" +
           body + "\nOpReturn\nOpFunctionEnd\n" + functions;
}

} // namespace test
