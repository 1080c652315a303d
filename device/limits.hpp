// The most that the driver can do, which sizes its arrays and fields. The default device reports these values, and no
// description may report more.
#pragma once

#include <cstdint>

#include "ir/function.hpp"

namespace extrema::device {

// Queues and resources.
constexpr uint32_t queueCount = 4;
constexpr uint64_t maxBufferBytes = uint64_t{1} << 32;
constexpr uint32_t maxImageDimension = 16384;
constexpr uint32_t maxImageDimension3D = 2048;
constexpr uint32_t maxImageLayers = 2048;

// Descriptors.
constexpr uint32_t maxDescriptorSets = 8;
constexpr uint32_t maxDescriptors = 1 << 20;
constexpr uint64_t maxDescriptorRange = uint64_t{1} << 31;
constexpr uint32_t maxInlineUniformBlockBytes = 4096;
constexpr uint32_t maxPushConstantBytes = 256;

// Shaders. The default device's subgroup is the lanes of one instance of a program. A stand-in's need not be.
constexpr uint32_t subgroupSize = ir::defaultLanes;
constexpr uint32_t maxSubgroupSize = ir::maxLanes;
constexpr uint32_t smallestStandInSubgroup = 4;
constexpr uint32_t largestStandInSubgroup = 128;
constexpr uint32_t maxWorkgroupInvocations = 1024;
constexpr uint32_t maxLocations = 32;

// Sampling.
constexpr uint32_t subTexelPrecisionBits = 8;
constexpr uint32_t mipmapPrecisionBits = 8;
constexpr float maxAnisotropy = 16;
constexpr float maxLodBias = 16;

// Geometry.
constexpr uint32_t maxVertexAttributes = 32;
constexpr uint32_t maxVertexBindings = 32;
constexpr uint32_t maxTessellationLevel = 64;
constexpr uint32_t maxPatchSize = 32;
constexpr uint32_t maxFeedbackBuffers = 4; ///< And streams.

// Rasterization.
constexpr uint32_t maxViewports = 16;
constexpr uint32_t subPixelPrecisionBits = 8;
constexpr float maxPointSize = 256;
constexpr float maxLineWidth = 256;
constexpr uint32_t maxSamples = 8;
constexpr uint32_t maxColorAttachments = 8;
constexpr uint32_t maxFramebufferSize = maxImageDimension;
constexpr uint32_t maxFramebufferLayers = maxImageLayers;

} // namespace extrema::device
