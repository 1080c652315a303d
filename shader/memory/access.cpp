#include "shader/memory/access.hpp"

#include "base/assert.hpp"
#include "shader/checks/accesses.hpp"
#include "shader/checks/definedness.hpp"
#include "shader/memory/array.hpp"
#include "shader/memory/bounds.hpp"
#include "shader/memory/descriptor.hpp"
#include "shader/memory/interface.hpp"
#include "shader/memory/untyped.hpp"
#include "shader/spirv/scalar.hpp"

namespace extrema::shader {

namespace {

using Kind = Type::Kind;

/// A scalar, a vector or a descriptor in memory.
struct Piece {
    const Type& component;
    uint32_t count;
    uint32_t offset;
    uint32_t stride;
    bool coherent;

    uint32_t bytes() const { return (count - 1) * stride + component.size; }
    uint8_t narrowBytes() const { return component.size < 4 ? static_cast<uint8_t>(component.size) : 0; }
};

void forEachPiece(const Type& type, MatrixLayout matrix, uint32_t offset, bool coherent,
                  FunctionRef<void(const Piece&)> visit) {
    if (type.scalars == 0)
        return;
    if (type.is(Kind::Struct)) {
        for (const Member& member : type.members)
            forEachPiece(*member.type, member.matrix, offset + member.offset, coherent || member.decorations.coherent,
                         visit);
    } else if (type.is(Kind::Array) || type.is(Kind::Matrix)) {
        for (uint32_t index = 0; index < type.length; ++index)
            forEachPiece(*type.element, matrix, offset + index * type.elementStride(matrix), coherent, visit);
    } else if (type.isOpaque()) {
        visit({type, type.scalars, offset, 0, false});
    } else {
        visit(
            {type.component(), type.scalars, offset, type.is(Kind::Vector) ? type.elementStride(matrix) : 0, coherent});
    }
}

ir::Memory memoryOf(const Pointer& pointer, const Piece& piece) {
    return piece.coherent && !pointer.isShared ? ir::Memory::Coherent : pointer.memory;
}

/// Floats of 32 and 64 bits go to memory as they are; all else as its bits.
bool isStoredAsBits(const Type& component) {
    return !component.is(Kind::Float) || component.width == 16;
}

/// `stored` is empty for a load.
ComponentMarks notePiece(Context& context, const Pointer& pointer, const Piece& piece, const Location& at,
                         Values stored) {
    const ir::Mask inside =
        pointer.space == Space::Bounded ? ir::fitsWithin(at.offset, piece.bytes(), pointer.size) : at.mask;
    const MemoryPiece own{piece.offset, piece.count, piece.component.size, piece.stride, piece.coherent};
    if (stored.size() == 0)
        return noteLoad(context, pointer, own, inside);
    std::vector<ir::Value> words;
    for (const ir::Value value : stored)
        words.push_back(irTypeOf(value) == ir::Type::Bool ? select(ir::Mask(value), ir::UInt(1U), 0U).value : value);
    noteStore(context, pointer, own, inside, words);
    return {};
}

/// Emits the access of each component of a piece: a store of `values`, or a load into them.
void accessPiece(Context& context, const Pointer& pointer, const Piece& piece, Values values, ir::Mask writers) {
    const bool stores = writers.present();
    if (piece.component.isOpaque()) {
        require(!stores, "a descriptor cannot be written");
        return loadFromHeap(context, pointer, piece.offset, piece.component, values);
    }
    const bool asBits = isStoredAsBits(piece.component);
    const ir::Type type = asBits ? bitsType(piece.component) : piece.component.irType();
    const bool isBounded = pointer.space == Space::Bounded;
    const Location at = isBounded && !reportsBounds()
                            ? Location{pointer.base, pointer.totalOffset(piece.offset), true}
                            : locate(context, pointer, piece.offset, piece.bytes(), stores ? "store" : "load");
    ir::Access access{memoryOf(pointer, piece), isBounded ? ir::Mask(true) : at.mask, piece.narrowBytes()};
    if (stores) {
        access.memory = access.memory == ir::Memory::Coherent ? access.memory : ir::Memory::Mutable;
        access.mask = access.mask & writers;
    }
    const ComponentMarks marks =
        context.checks ? notePiece(context, pointer, piece, at, stores ? values : Values()) : ComponentMarks();
    for (uint32_t index = 0; index < piece.count; ++index) {
        ir::Value value;
        if (stores) {
            require(context.builder.typeOf(values[index]) == piece.component.irType(), "a value has the wrong type");
            value = asBits ? toBits(piece.component, values[index]) : values[index];
        }
        // As on GPUs, a vector that runs off the end of a buffer keeps the components that are inside it.
        const uint32_t distance = index * piece.stride;
        const uint32_t displacement = distance <= ir::maxDisplacement ? distance : 0;
        value = isBounded ? ir::emitAccessWithin(type, at.base, pointer.size, at.offset + (distance - displacement),
                                                 displacement, value, access)
                          : ir::emitAccess(stores ? ir::Op::Store : ir::Op::Load, type, at.base, at.offset + distance,
                                           value, access);
        if (!stores && access.memory == ir::Memory::Coherent && !pointer.isShared && !pointer.isTexel)
            value = zeroIfUnbound(value, at.base, at.offset + distance);
        if (!stores)
            values[index] = asBits ? fromBits(piece.component, value) : value;
        if (index < marks.size() && marks[index].present())
            values[index] = withMark(values[index], marks[index]);
    }
}

/// `writers` is absent for a load.
void accessMemory(Context& context, const Pointer& pointer, Values values, ir::Mask writers) {
    uint32_t next = 0;
    forEachPiece(*pointer.type, pointer.matrix, 0, false, [&](const Piece& piece) {
        accessPiece(context, pointer, piece, values.slice(next, piece.count), writers);
        next += piece.count;
    });
}

Cell& cellOf(const Pointer& pointer, uint32_t scalar) {
    require(scalar < pointer.variable->cells.size(), "a value does not fit its variable");
    return pointer.variable->cells[scalar];
}

void storeToCells(Context& context, const Pointer& pointer, Values values) {
    if (pointer.choices.empty()) {
        for (uint32_t index = 0; index < values.size(); ++index)
            context.flow.write(cellOf(pointer, pointer.offset + index), values[index]);
    }
    for (const uint32_t choice : pointer.choices) {
        const ir::Mask chosen = pointer.dynamicOffset == choice;
        for (uint32_t index = 0; index < values.size(); ++index) {
            Cell& cell = cellOf(pointer, pointer.offset + choice + index);
            context.flow.write(cell, choose(chosen, values[index], context.flow.read(cell)));
        }
    }
}

void storeToInterface(Context& context, const Pointer& pointer, Values values) {
    const auto storeAt = [&](uint32_t first) {
        for (uint32_t index = 0; index < values.size(); ++index)
            storeInterface(context, pointer, first + index, values[index]);
    };
    if (pointer.choices.empty())
        storeAt(pointer.offset);
    for (const uint32_t choice : pointer.choices)
        ir::ifThen(pointer.dynamicOffset == choice, [&] { storeAt(pointer.offset + choice); });
}

void forEachVertex(Context& context, const Pointer& array, Values values,
                   FunctionRef<void(const Pointer&, Values)> visit) {
    const uint32_t scalars = array.type->element->scalars;
    for (uint32_t vertex = 0; vertex < array.type->length && scalars != 0; ++vertex) {
        Pointer element = array;
        step(context, element, ir::UInt(vertex).value);
        visit(element, values.slice(vertex * scalars, scalars));
    }
}

void loadInto(Context& context, const Pointer& pointer, Values result) {
    if (pointer.needsVertex)
        return forEachVertex(context, pointer, result,
                             [&](const Pointer& element, Values part) { loadInto(context, element, part); });
    switch (pointer.space) {
    case Space::Cells:
    case Space::Interface:
        for (uint32_t index = 0; index < result.size(); ++index)
            result[index] = chooseScalar(context, pointer, index, [&](uint32_t scalar) {
                return pointer.space == Space::Cells ? context.flow.read(cellOf(pointer, scalar))
                                                     : loadInterface(context, pointer, scalar);
            });
        break;
    case Space::Array:
    case Space::Table: loadElements(context, pointer, result); break;
    case Space::Descriptor: loadOpaque(context, pointer, result); break;
    case Space::Bounded:
    case Space::Device: accessMemory(context, pointer, result, {}); break;
    }
}

Location locateDeviceAddress(Context& context, const Pointer& pointer, uint32_t offset, uint32_t bytes,
                             const char* access) {
    const ir::UInt total = pointer.totalOffset(offset);
    ir::Mask inside = true;
    if (reportsBounds()) {
        const ir::Pointer address = pointer.base + ir::to<ir::ULong>(total);
        inside = ir::Mask(callImport(Import::CheckAddress, bytes, {address.value}, {ir::Type::Bool})[0]);
        reportIfOutside(context, inside, nullptr, access, "address", address.value);
    }
    // The IR's offsets are signed; moving the base to the middle makes them reach 4 GiB. That is done only on need,
    // because a run of lanes cannot wrap, and an inactive lane's offset is often just below zero.
    constexpr uint32_t middle = 1U << 31;
    const ir::UInt shift = select(ir::any(total >= middle / 2), ir::UInt(middle), 0U);
    return {ir::advance(pointer.base, shift), total + shift, inside};
}

} // namespace

Values load(Context& context, const Pointer& pointer) {
    const Values result = context.allocate(pointer.type->scalars);
    reportStrayIndex(context, pointer, "load");
    loadInto(context, pointer, result);
    return result;
}

void store(Context& context, const Pointer& pointer, Values values) {
    require(values.size() == pointer.type->scalars, "the value's type is not the pointer's");
    context.charge(uint64_t{values.size()} * std::max<size_t>(pointer.choices.size(), 1));
    reportStrayIndex(context, pointer, "store");
    if (pointer.needsVertex)
        return forEachVertex(context, pointer, values,
                             [&](const Pointer& element, Values part) { store(context, element, part); });
    switch (pointer.space) {
    case Space::Cells: return storeToCells(context, pointer, values);
    case Space::Interface: return storeToInterface(context, pointer, values);
    case Space::Table: return; // It holds the value already.
    case Space::Array: return storeElements(context, pointer, values);
    case Space::Descriptor: refuse("a descriptor cannot be written");
    case Space::Bounded:
    case Space::Device: return accessMemory(context, pointer, values, beginWrite(context, pointer));
    }
}

ir::Value chooseScalar(Context& context, const Pointer& pointer, uint32_t scalar,
                       FunctionRef<ir::Value(uint32_t selected)> read) {
    ir::Value value = read(pointer.offset + scalar);
    context.charge(pointer.choices.size());
    for (const uint32_t choice : pointer.choices) {
        if (choice == 0)
            continue;
        const ir::Mask chosen = pointer.dynamicOffset == choice;
        value = choose(chosen, read(pointer.offset + choice + scalar), value);
    }
    return value;
}

Location locate(Context& context, const Pointer& pointer, uint32_t offset, uint32_t bytes, const char* access) {
    require(pointer.countsBytes(), "the pointer's storage class is not allowed here");
    if (pointer.space == Space::Device)
        return locateDeviceAddress(context, pointer, offset, bytes, access);
    const ir::UInt total = pointer.totalOffset(offset);
    const ir::Mask inside = ir::fitsWithin(total, bytes, pointer.size);
    if (!pointer.isTexel)
        reportIfOutside(context, inside, pointer, access, total);
    return {pointer.base, total, inside};
}

ir::Mask beginWrite(Context& context, const Pointer& pointer) {
    context.interface.writesMemory |= !pointer.isShared;
    return !context.isHelper();
}

} // namespace extrema::shader
