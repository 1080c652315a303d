#pragma once

#include <cstdint>

namespace extrema::shader {

/// The decorations of an id or of a structure's member, as far as they matter to the translation.
struct Decorations {
    static constexpr uint32_t absent = ~0U;

    uint32_t builtIn = absent;
    uint32_t location = absent;
    uint32_t component = 0;
    uint32_t index = 0;
    uint32_t set = 0;
    uint32_t binding = 0;
    uint32_t offset = absent;
    uint32_t arrayStride = 0;
    uint32_t matrixStride = 0;
    uint32_t specId = absent;
    uint32_t xfbBuffer = absent;
    uint32_t xfbStride = absent;
    uint32_t stream = absent;
    uint32_t fastMathMode = absent;
    uint32_t roundingMode = absent;

    bool block : 1 = false;
    bool bufferBlock : 1 = false;
    bool rowMajor : 1 = false;
    bool flat : 1 = false;
    bool noPerspective : 1 = false;
    bool centroid : 1 = false;
    bool sample : 1 = false;
    bool patch : 1 = false;
    bool perPrimitive : 1 = false;
    bool perVertex : 1 = false;
    bool coherent : 1 = false; ///< Or Volatile.
    bool nonWritable : 1 = false;
    bool aliased : 1 = false;
    bool noContraction : 1 = false;
    bool relaxedPrecision : 1 = false;

    void apply(uint32_t decoration, uint32_t operand);
};

/// One OpDecorate or OpMemberDecorate, in the list of those on the same id.
struct Annotation {
    uint32_t member = Decorations::absent;
    uint32_t decoration = 0;
    uint32_t operand = 0;
    const Annotation* next = nullptr;
};

} // namespace extrema::shader
