#include "shader/spirv/decorations.hpp"

#include "shader/spirv/spirv.hpp"

namespace extrema::shader {

void Decorations::apply(uint32_t decoration, uint32_t operand) {
    switch (decoration) {
    case spv::DecorationBuiltIn: builtIn = operand; break;
    case spv::DecorationLocation: location = operand; break;
    case spv::DecorationComponent: component = operand; break;
    case spv::DecorationIndex: index = operand; break;
    case spv::DecorationDescriptorSet: set = operand; break;
    case spv::DecorationBinding: binding = operand; break;
    case spv::DecorationOffset: offset = operand; break;
    case spv::DecorationArrayStride: arrayStride = operand; break;
    case spv::DecorationMatrixStride: matrixStride = operand; break;
    case spv::DecorationSpecId: specId = operand; break;
    case spv::DecorationXfbBuffer: xfbBuffer = operand; break;
    case spv::DecorationXfbStride: xfbStride = operand; break;
    case spv::DecorationStream: stream = operand; break;
    case spv::DecorationFPFastMathMode: fastMathMode = operand; break;
    case spv::DecorationFPRoundingMode: roundingMode = operand; break;
    case spv::DecorationBlock: block = true; break;
    case spv::DecorationBufferBlock: bufferBlock = true; break;
    case spv::DecorationRowMajor: rowMajor = true; break;
    case spv::DecorationFlat: flat = true; break;
    case spv::DecorationNoPerspective: noPerspective = true; break;
    case spv::DecorationCentroid: centroid = true; break;
    case spv::DecorationSample: sample = true; break;
    case spv::DecorationPatch: patch = true; break;
    case spv::DecorationPerPrimitiveEXT: perPrimitive = true; break;
    case spv::DecorationPerVertexKHR: perVertex = true; break;
    case spv::DecorationCoherent:
    case spv::DecorationVolatile: coherent = true; break;
    case spv::DecorationNonWritable: nonWritable = true; break;
    case spv::DecorationAliased: aliased = true; break;
    case spv::DecorationNoContraction: noContraction = true; break;
    case spv::DecorationRelaxedPrecision: relaxedPrecision = true; break;
    default: break;
    }
}

} // namespace extrema::shader
