#include "shader/memory/array.hpp"

#include <algorithm>
#include <cstring>

#include "shader/spirv/scalar.hpp"

namespace extrema::shader {

namespace {

using ir::Op;

/// Fewer stores than this stay as they are, so that their array may yet become variables.
constexpr uint32_t minScalarsForLoop = 65;

/// Whether all the scalars of a type are floats of 32 bits. An array of any others holds their bits.
bool hasOnlyFloats(const Type& type) {
    if (type.is(Type::Kind::Struct))
        return std::ranges::all_of(type.members, [](const Member& member) { return hasOnlyFloats(*member.type); });
    return type.isSequence() ? hasOnlyFloats(*type.element) : type.is(Type::Kind::Float) && type.width <= 32;
}

ir::Type integerLike(ir::Type type) {
    return ir::byteSize(type) == 8 ? ir::Type::I64 : ir::Type::I32;
}

/// The same bits in another type, which may be wider or narrower.
ir::Value reinterpret(ir::Value value, ir::Type type) {
    if (irTypeOf(value) == type)
        return value;
    if (irTypeOf(value) == ir::Type::Bool)
        value = select(ir::Mask(value), ir::UInt(1U), 0U).value;
    value = resize(ir::emitConversion(Op::Bitcast, integerLike(irTypeOf(value)), value), integerLike(type), false);
    return type == ir::Type::Bool ? (ir::UInt(value) != 0U).value : ir::emitConversion(Op::Bitcast, type, value);
}

void storeElement(ir::Value array, ir::UInt index, ir::Value value) {
    ir::emit(Op::StoreElement, array, index.value, reinterpret(value, irTypeOf(array)));
}

/// If the values are consecutive elements of an array that has not changed since, the load of the first.
std::optional<ir::Instruction> findCopiedElements(const ir::Function& function, Values values) {
    const ir::Instruction first = function[values[0]];
    if (first.op != Op::LoadElement || function[first.operands[1]].op != Op::Constant)
        return std::nullopt;
    for (uint32_t index = 0; index < values.size(); ++index) {
        const ir::Instruction& each = function[values[index]];
        if (each.op != Op::LoadElement || each.operands[0] != first.operands[0] || values[index].id < values[0].id ||
            function[each.operands[1]].op != Op::Constant ||
            function[each.operands[1]].immediate != function[first.operands[1]].immediate + index)
            return std::nullopt;
    }
    const bool mayHaveChanged =
        std::any_of(function.code.begin() + values[0].id, function.code.end(), [](const ir::Instruction& each) {
            return each.op == Op::StoreElement || info(each.op).kind == ir::Kind::Control;
        });
    return mayHaveChanged ? std::nullopt : std::optional(first);
}

/// False if the values are not of a kind that a loop can produce.
bool storeInLoop(Context& context, const Pointer& pointer, Values values) {
    const Variable& variable = *pointer.variable;
    const ir::UInt first = pointer.totalOffset();
    const auto fill = [&](FunctionRef<ir::Value(ir::UInt index)> element) {
        ir::forRange(0U, values.size(),
                     [&](ir::UInt index) { storeElement(variable.array, first + index, element(index)); });
        return true;
    };
    const std::optional<uint64_t> bits = context.constantBits(values[0]);
    if (bits && std::ranges::all_of(values, [&](ir::Value each) { return context.constantBits(each) == bits; }))
        return fill([&](ir::UInt /*index*/) { return ir::emitConstant(irTypeOf(variable.array), *bits); });
    if (const auto load = findCopiedElements(context.builder.function(), values);
        load && load->operands[0] != variable.array)
        return fill([&](ir::UInt index) {
            return ir::emit(Op::LoadElement, load->operands[0], (index + ir::UInt(load->operands[1])).value);
        });
    const std::optional<uint32_t> table = addTable(context, values, variable.scalarBytes());
    return table && fill([&](ir::UInt index) {
               return ir::emitAccess(Op::Load, irTypeOf(variable.array), context.tables,
                                     index * variable.scalarBytes() + *table, {}, {ir::Memory::Invariant});
           });
}

} // namespace

ir::Value declareArray(Context& context, const Variable& variable) {
    const Type& type = *variable.type;
    // A longer one is over the limit on memory if it is used at all.
    const uint32_t length = std::min(type.scalars, ir::maxArrayLength);
    const ir::Type element = hasOnlyFloats(type) ? ir::Type::F32 : type.hasWideScalars ? ir::Type::I64 : ir::Type::I32;
    return context.builder.emit({.op = Op::Array, .type = element, .immediate = length});
}

std::optional<uint32_t> addTable(Context& context, Values values, uint32_t scalarBytes) {
    context.charge(values.size());
    if (!std::ranges::all_of(values, [&](ir::Value value) { return context.constantBits(value).has_value(); }))
        return std::nullopt;
    std::vector<uint64_t>& tables = context.translation.tables;
    const auto offset = static_cast<uint32_t>(tables.size() * 8);
    tables.resize(tables.size() + divideRoundingUp(values.size() * scalarBytes, 8));
    auto* bytes = reinterpret_cast<std::byte*>(tables.data()) + offset;
    for (const ir::Value value : values) {
        const uint64_t bits = context.constantBits(value).value_or(0);
        std::memcpy(bytes, &bits, scalarBytes);
        bytes += scalarBytes;
    }
    return offset;
}

void loadElements(Context& context, const Pointer& pointer, Values result) {
    const Variable& variable = *pointer.variable;
    const uint32_t stride = variable.scalarBytes();
    uint32_t next = 0;
    pointer.type->forEachScalar([&](ir::Type type) {
        const ir::Value element =
            pointer.space == Space::Array
                ? ir::emit(Op::LoadElement, variable.array, pointer.totalOffset(next).value)
                : ir::emitAccessWithin(type == ir::Type::Bool ? ir::Type::I32 : type,
                                       ir::advance(context.tables, variable.offset), variable.type->scalars * stride,
                                       pointer.totalOffset(next / 4 * 4) * stride, next % 4 * stride, {},
                                       {ir::Memory::Constant});
        result[next++] = reinterpret(element, type);
    });
}

void storeElements(Context& context, const Pointer& pointer, Values values) {
    uint32_t next = 0;
    pointer.type->forEachScalar(
        [&](ir::Type type) { require(irTypeOf(values[next++]) == type, "a value has the wrong type"); });
    if (values.size() >= minScalarsForLoop && storeInLoop(context, pointer, values))
        return;
    for (uint32_t index = 0; index < values.size(); ++index)
        storeElement(pointer.variable->array, pointer.totalOffset(index), values[index]);
}

} // namespace extrema::shader
