// The texture unit's entrance: every image instruction of a shader is one of these operations.
#pragma once

#include <array>

#include "ir/typed.hpp"

namespace extrema::sampler {

constexpr int32_t minTexelOffset = -32;
constexpr int32_t maxTexelOffset = 31;

enum class Method : uint8_t {
    Sample,
    Gather,
    Fetch, ///< Also reads storage images and input attachments.
    Write,
    Address,   ///< For atomics. The result is the low and high word of the texel's address, or zero out of range.
    QuerySize, ///< As OpImageQuerySizeLod; the level is optional.
    QueryLevels,
    QuerySamples,
    QueryLod,
};

/// An input attachment is an arrayed Dim2D, whose layer the caller supplies.
enum class Dimension : uint8_t { Dim1D, Dim2D, Dim3D, Cube, Buffer };

/// What the shader fixes about an image instruction.
struct Operation {
    Method method = Method::Sample;
    Dimension dimension = Dimension::Dim2D;
    bool arrayed = false;
    bool integer = false; ///< The sampled type is an integer.
    bool storage = false; ///< Other invocations may write the image during the run.
    bool coherent = false;
    uint8_t gatherComponent = 0;
    /// In place of a texel, Sample, Gather and Fetch give words that are not zero if it comes from an unbound block:
    /// one for each gathered texel, and otherwise the first.
    bool givesResidency = false;
    bool givesAddress = false; ///< Likewise, they give what locateTexel() does.
    bool inQuads = false;      ///< Each four lanes are a quad of pixels, rather than a row. Only speed depends on it.
    bool mayBeUnbound = false; ///< The view and the sampler need exist only if the instruction runs.
};

/// Operands that the instruction lacks are absent. Sample without `lod` or gradients takes derivatives within each quad
/// of lanes, and so does QueryLod. The caller has already divided by the projective coordinate.
struct Operands {
    /// Uniform addresses of a View and a Sampler. Zero is a null descriptor. Only sampling methods have a sampler.
    ir::Pointer view;
    ir::Pointer sampler;

    /// As SPIR-V orders them, with the layer last: float bits to sample, gather or query the LOD; else integers.
    std::array<ir::UInt, 4> coordinates;
    ir::Float reference;
    ir::Float bias;
    ir::UInt lod; ///< Float bits to sample; an integer to fetch or query.
    ir::Float minLod;
    std::array<ir::Float, 3> gradientX;
    std::array<ir::Float, 3> gradientY;
    std::array<ir::Int, 3> offset;
    ir::UInt sample;
    std::array<ir::UInt, 4> texel; ///< To write.
};

/// Emits the operation for the active lanes. The results are float bits or integers, as the instruction's type has it.
/// No coordinate, level, layer or sample reaches memory outside the view.
std::array<ir::UInt, 4> emitOperation(const Operation& operation, const Operands& operands);

} // namespace extrema::sampler
