// The SPIR-V enumerants, whatever the age of the system's headers.
#pragma once

#include <cstdint>

#include <spirv/unified1/GLSL.std.450.h>
#include <spirv/unified1/spirv.hpp>

/// Items that SPIRV-Headers 1.3.239 lacks. They have their own namespace, since later headers declare them in spv.
namespace extrema::shader::newer {

constexpr uint32_t OpTypeUntypedPointer = 4417;
constexpr uint32_t OpUntypedVariable = 4418;
constexpr uint32_t OpUntypedAccessChain = 4419;
constexpr uint32_t OpUntypedInBoundsAccessChain = 4420;
constexpr uint32_t OpUntypedPtrAccessChain = 4423;
constexpr uint32_t OpUntypedInBoundsPtrAccessChain = 4424;
constexpr uint32_t OpUntypedArrayLength = 4425;
constexpr uint32_t OpUntypedPrefetch = 4426;
constexpr uint32_t OpExtInstWithForwardRefs = 4433;
constexpr uint32_t OpTypeCooperativeMatrix = 4456;
constexpr uint32_t OpCooperativeMatrixLoad = 4457;
constexpr uint32_t OpCooperativeMatrixStore = 4458;
constexpr uint32_t OpCooperativeMatrixMulAdd = 4459;
constexpr uint32_t OpCooperativeMatrixLength = 4460;
constexpr uint32_t OpConstantCompositeReplicate = 4461;
constexpr uint32_t OpSpecConstantCompositeReplicate = 4462;
constexpr uint32_t OpCompositeConstructReplicate = 4463;
constexpr uint32_t OpGroupNonUniformQuadAll = 5110;
constexpr uint32_t OpGroupNonUniformQuadAny = 5111;
constexpr uint32_t OpTypeBuffer = 5115;
constexpr uint32_t OpBufferPointer = 5119;
constexpr uint32_t OpUntypedImageTexelPointer = 5126;
constexpr uint32_t OpMemberDecorateId = 5127;
constexpr uint32_t OpConstantSizeOf = 5129;
constexpr uint32_t OpRayQueryGetIntersectionTriangleVertexPositions = 5340;

constexpr uint32_t CapabilityUntypedPointers = 4473;
constexpr uint32_t CapabilityQuadControl = 5087;
constexpr uint32_t CapabilityDescriptorHeap = 5128;
constexpr uint32_t CapabilityRayTracingPositionFetch = 5336;
constexpr uint32_t CapabilityRayQueryPositionFetch = 5391;
constexpr uint32_t CapabilityCooperativeMatrix = 6022;
constexpr uint32_t CapabilityReplicatedComposites = 6024;
constexpr uint32_t CapabilityFloatControls2 = 6029;

constexpr uint32_t DecorationArrayStrideId = 5124;
constexpr uint32_t DecorationOffsetId = 5125;

constexpr uint32_t BuiltInSamplerHeap = 5122;
constexpr uint32_t BuiltInResourceHeap = 5123;
constexpr uint32_t BuiltInHitTriangleVertexPositions = 5335;

constexpr uint32_t ExecutionModeQuadDerivatives = 5088;
constexpr uint32_t ExecutionModeRequireFullQuads = 5089;
constexpr uint32_t ExecutionModeMaximallyReconverges = 6023;
constexpr uint32_t ExecutionModeFPFastMathDefault = 6028;

constexpr uint32_t CooperativeMatrixLayoutColumnMajor = 1;
constexpr uint32_t CooperativeMatrixASignedMask = 0x1;
constexpr uint32_t CooperativeMatrixBSignedMask = 0x2;
constexpr uint32_t CooperativeMatrixSaturatingMask = 0x10;

constexpr uint32_t FPFastMathModeAllowContractMask = 0x10000;

} // namespace extrema::shader::newer
