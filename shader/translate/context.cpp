#include "shader/translate/context.hpp"

#include <algorithm>

#include "base/log.hpp"
#include "base/settings.hpp"
#include "shader/checks/definedness.hpp"
#include "shader/checks/instrumentation.hpp"
#include "shader/memory/pointer.hpp"
#include "shader/operations/subgroup.hpp"
#include "shader/spirv/limits.hpp"
#include "shader/spirv/scalar.hpp"

namespace extrema::shader {

void Values::copyFrom(Values other) const {
    require(other.size() == size_, "a value has the wrong number of components");
    std::copy(other.begin(), other.end(), data_);
}

Context::Context(const Source& input, Translation& output, Instruction& reading)
    : source(input), translation(output), interface(output.interface), current(reading),
      module(input.code, arena, reading), builder(lanesFor(input)), flow(builder), objects_(module.idBound()) {
    interface.stage = input.stage;
    interface.lanes = builder.lanes();
    interface.subgroupSize = input.subgroupSize;
    if (settings().checks.any())
        checks = std::make_unique<Instrumentation>(*this);
}

Context::~Context() = default;

std::string Context::describeSourceLine() const {
    if (sourceLine.line == 0)
        return {};
    const std::string file = printable(module.text(sourceLine.file));
    return formatText("%s%s%u", file.c_str(), file.empty() ? "line " : ":", sourceLine.line);
}

void Context::charge(uint64_t scalars) {
    work_ += scalars;
    if (work_ > limits::scalarOperations)
        refuse("the shader is over the limit of %u scalar operations", limits::scalarOperations);
}

std::span<Cell> Context::allocateCells(const Type& type) {
    const std::span<Cell> cells = allocateArray<Cell>(type.scalars);
    size_t next = 0;
    type.forEachScalar([&](ir::Type scalar) { cells[next++] = {.type = scalar, .callDepth = flow.callDepth()}; });
    return cells;
}

Values Context::zeros(const Type& type) {
    const Values result = allocate(type.scalars);
    uint32_t next = 0;
    type.forEachScalar([&](ir::Type scalar) { result[next++] = builder.constant(scalar, 0); });
    return result;
}

const Type& Context::type(uint32_t id) const {
    if (!isDefined(id) || objects_[id]->kind != Object::Kind::Type)
        refuse("%%%u is not a type", id);
    return *objects_[id]->type;
}

const Object& Context::object(uint32_t id) const {
    if (!isDefined(id) || objects_[id]->kind == Object::Kind::Type)
        refuse("%%%u is not a value that is defined here", id);
    return *objects_[id];
}

Values Context::values(uint32_t id) {
    const Object& found = object(id);
    if (found.kind == Object::Kind::Pointer)
        return scalarsOfPointer(*this, *found.pointer);
    if (found.kind == Object::Kind::Zero && found.values.size() == 0)
        objects_[id]->values = zeros(*found.type);
    return found.isUndefined && flow.callDepth() != 0 && followsDefinedness(*this)
               ? undefinedValues(*this, found.values)
               : found.values;
}

Pointer Context::pointer(uint32_t id) {
    const Object& found = object(id);
    if (found.kind == Object::Kind::Pointer)
        return *found.pointer;
    if (!found.type->is(Type::Kind::Pointer) || found.type->element == nullptr)
        refuse("%%%u is not a pointer", id);
    return pointerFromScalars(*this, *found.type, values(id));
}

ir::UInt Context::word(uint32_t id) {
    if (!typeOf(id).is(Type::Kind::Int))
        refuse("%%%u is not an integer", id);
    return ir::UInt(resize(scalar(id), ir::Type::I32, false));
}

uint32_t Context::constant(uint32_t id) {
    const std::optional<uint64_t> bits = constantBits(word(id).value);
    if (!bits)
        refuse("%%%u is not a constant", id);
    return static_cast<uint32_t>(*bits);
}

void Context::define(uint32_t id, const Object& object) {
    module.checkId(id);
    if (objects_[id] == nullptr)
        objects_[id] = arena.make<Object>();
    *objects_[id] = object;
}

Values Context::defineResult(Instruction instruction) {
    const Values result = allocate(type(instruction[1]).scalars);
    defineResult(instruction, result);
    return result;
}

void Context::defineResult(Instruction instruction, Values values) {
    const Type& resultType = type(instruction[1]);
    require(values.size() == resultType.scalars, "the result type does not fit the operands");
    define(instruction[2], {Object::Kind::Value, &resultType, values});
}

void Context::defineResult(Instruction instruction, std::initializer_list<ir::Value> values) {
    const Values copy = allocate(static_cast<uint32_t>(values.size()));
    std::copy(values.begin(), values.end(), copy.begin());
    defineResult(instruction, copy);
}

void Context::defineResult(Instruction instruction, const Pointer& pointer) {
    const Type& resultType = type(instruction[1]);
    require(resultType.is(Type::Kind::Pointer), "the result type is not a pointer");
    define(instruction[2], {Object::Kind::Pointer, &resultType, {}, arena.make<Pointer>(pointer)});
}

ir::UInt Context::remember(Remembered& memory, Import import, uint64_t detail) {
    if (!memory.value || !flow.isOpen(memory.scope))
        memory = {callImport(import, detail, {}, {ir::Type::I32})[0], flow.scope()};
    return ir::UInt(memory.value);
}

ir::UInt Context::systemValue(SystemValue value, uint32_t component) {
    require(component < 4, "a built-in has too many components");
    const auto index = static_cast<uint32_t>(value);
    interface.systemValues |= 1U << index;
    return remember(systemValues_[index][component], Import::SystemValue, index | uint64_t{component} << 32);
}

ir::UInt Context::loadInput(uint32_t slot, ir::UInt vertex) {
    interface.inputs.set(slot);
    if (!vertex.present())
        return remember(inputs_[slot], Import::LoadInput, slot);
    return ir::UInt(callImport(Import::LoadInput, slot, {vertex.value}, {ir::Type::I32})[0]);
}

ir::Mask Context::isHelper() {
    if (!isStage(VK_SHADER_STAGE_FRAGMENT_BIT))
        return false;
    return ir::Mask(callImport(Import::IsHelper, 0, {}, {ir::Type::Bool})[0]);
}

void Context::markRounded(ir::Value product) {
    if (product.id >= rounded_.size())
        rounded_.resize(size_t{product.id} * 2 + 1);
    rounded_[product.id] = true;
}

} // namespace extrema::shader
