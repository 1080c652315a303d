#pragma once

#include <span>

#include "base/function_ref.hpp"
#include "ir/ops.hpp"
#include "shader/spirv/decorations.hpp"

namespace extrema::shader {

struct Type;

/// How the matrices in a structure's member lie in memory.
struct MatrixLayout {
    uint32_t stride = 0; ///< Zero for tightly packed columns.
    bool rowMajor = false;
};

struct Member {
    const Type* type = nullptr;
    uint32_t firstScalar = 0;
    uint32_t offset = 0;
    MatrixLayout matrix;
    Decorations decorations;
};

/// A value of any type is a flat list of scalars, each an IR value. Integers narrower than a word are kept
/// zero-extended, and a half is an F32 that a half can hold.
struct Type {
    enum class Kind : uint8_t {
        Void, ///< Also a function's type.
        Bool,
        Int,
        Float,
        Vector,
        Matrix,
        Cooperative, ///< A square matrix of a subgroup. Counted row by row, its element i is in lane i % lanes.
        Array,
        Struct,
        Pointer,               ///< A device address is one scalar. Other pointers are three: base, offset and size.
        Image,                 ///< The address of a view, and a word that tells it from other descriptors.
        Sampler,               ///< Likewise.
        SampledImage,          ///< An image and then a sampler.
        AccelerationStructure, ///< One scalar: its device address.
    };

    Kind kind = Kind::Void;
    bool isSigned = false;
    bool hasWideScalars = false;
    bool isUntyped = false; ///< Of a pointer.
    uint32_t width = 0;     ///< In bits, of a number, of a device address, or of the components of a vector or matrix.
    uint32_t depth = 0;
    uint32_t length = 0;  ///< Zero for a runtime array.
    uint32_t side = 0;    ///< The rows, and the columns, of a cooperative matrix.
    uint32_t scalars = 0; ///< It saturates, as does `size`.

    // In memory: as the decorations say, and without them packed to the alignment of the scalars.
    uint32_t size = 0;
    uint32_t alignment = 1;
    uint32_t stride = 0; ///< Of an array, or of a pointer's elements.

    const Type* element = nullptr; ///< Also what a pointer points to, an image's texel, and a sampled image's image.
    std::span<const Member> members;
    bool isBlock = false;
    bool isBufferBlock = false;
    uint32_t storageClass = 0;

    struct Image {
        uint32_t dimension = 0;
        bool arrayed = false;
        bool multisampled = false;
        bool storage = false;
    } image;

    bool is(Kind other) const { return kind == other; }
    bool isScalar() const { return is(Kind::Bool) || is(Kind::Int) || is(Kind::Float) || isDeviceAddress(); }
    bool isSequence() const { return is(Kind::Vector) || is(Kind::Matrix) || is(Kind::Cooperative) || is(Kind::Array); }
    bool isOpaque() const { return kind >= Kind::Image; }
    bool isDeviceAddress() const { return is(Kind::Pointer) && width != 0; }

    /// The scalar type of a scalar, vector or matrix.
    const Type& component() const;
    const Type& withoutArrays() const;

    /// Of a scalar.
    ir::Type irType() const;

    /// The distance in memory between the elements of a vector, matrix or array.
    uint32_t elementStride(MatrixLayout matrix) const;

    void forEachScalar(FunctionRef<void(ir::Type)> visit) const;

    // These fill in what follows from the kind and the parts.
    void finishScalar();
    void finishSequence(uint32_t decoratedStride);
    void finishStruct(std::span<Member> parts);
};

} // namespace extrema::shader
