#include "shader/spirv/type.hpp"

#include <algorithm>

#include "base/arena.hpp"
#include "shader/spirv/instruction.hpp"
#include "shader/spirv/limits.hpp"

namespace extrema::shader {

namespace {

uint32_t saturate(uint64_t value) {
    return static_cast<uint32_t>(std::min<uint64_t>(value, 0x7fffffff));
}

uint32_t nestedDepth(const Type& inner) {
    if (inner.depth >= limits::typeNesting)
        refuse("types are nested deeper than the limit of %u", limits::typeNesting);
    return inner.depth + 1;
}

/// A member's size, which for a matrix depends on the member's decorations.
uint64_t sizeOf(const Member& member) {
    const Type& type = *member.type;
    if (!type.is(Type::Kind::Matrix) || member.matrix.stride == 0)
        return type.size;
    return uint64_t{member.matrix.stride} * (member.matrix.rowMajor ? type.element->length : type.length);
}

} // namespace

const Type& Type::component() const {
    if (is(Kind::Vector) || is(Kind::Matrix) || is(Kind::Cooperative))
        return element->component();
    require(isScalar(), "a scalar, vector or matrix is needed");
    return *this;
}

const Type& Type::withoutArrays() const {
    return is(Kind::Array) ? element->withoutArrays() : *this;
}

ir::Type Type::irType() const {
    if (is(Kind::Bool))
        return ir::Type::Bool;
    if (is(Kind::Float))
        return width == 64 ? ir::Type::F64 : ir::Type::F32;
    return width == 64 ? ir::Type::I64 : ir::Type::I32;
}

uint32_t Type::elementStride(MatrixLayout matrix) const {
    if (is(Kind::Array) || matrix.stride == 0)
        return stride;
    return is(Kind::Matrix) == matrix.rowMajor ? width / 8 : matrix.stride;
}

void Type::forEachScalar(FunctionRef<void(ir::Type)> visit) const {
    if (scalars == 0)
        return;
    if (isScalar()) {
        visit(irType());
    } else if (isSequence()) {
        for (uint32_t index = 0; index < length; ++index)
            element->forEachScalar(visit);
    } else if (is(Kind::Struct)) {
        for (const Member& member : members)
            member.type->forEachScalar(visit);
    } else {
        for (uint32_t index = 0; index < scalars; ++index)
            visit(index == 0 || (index == 2 && is(Kind::SampledImage)) ? ir::Type::I64 : ir::Type::I32);
    }
}

void Type::finishScalar() {
    scalars = 1;
    size = alignment = is(Kind::Bool) ? 4 : width / 8;
    hasWideScalars = width == 64;
}

void Type::finishSequence(uint32_t decoratedStride) {
    depth = nestedDepth(*element);
    width = is(Kind::Array) ? 0 : element->width;
    hasWideScalars = element->hasWideScalars;
    scalars = saturate(uint64_t{element->scalars} * length);
    alignment = element->alignment;
    stride = decoratedStride != 0 ? decoratedStride : alignUp(element->size, alignment);
    size = saturate(uint64_t{stride} * length);
}

void Type::finishStruct(std::span<Member> parts) {
    members = parts;
    for (Member& member : parts) {
        const Type& type = *member.type;
        depth = std::max(depth, nestedDepth(type));
        hasWideScalars |= type.hasWideScalars;
        alignment = std::max(alignment, type.alignment);
        if (type.withoutArrays().is(Kind::Matrix))
            member.matrix = {member.decorations.matrixStride, member.decorations.rowMajor};
        member.firstScalar = scalars;
        scalars = saturate(uint64_t{scalars} + type.scalars);
        const bool placed = member.decorations.offset != Decorations::absent;
        member.offset = placed ? member.decorations.offset : alignUp(size, type.alignment);
        size = std::max(size, saturate(member.offset + sizeOf(member)));
    }
}

} // namespace extrema::shader
