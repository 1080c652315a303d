#include "shader/memory/interface.hpp"

#include <algorithm>

#include "shader/checks/definedness.hpp"
#include "shader/memory/built_in.hpp"
#include "shader/spirv/scalar.hpp"

namespace extrema::shader {

namespace {

using Kind = Type::Kind;
using Place = InterfaceScalar::Place;
constexpr uint32_t absent = Decorations::absent;

bool isOutput(const Variable& variable) {
    return variable.storageClass == spv::StorageClassOutput;
}

/// The built-ins that a mesh shader can write only for a primitive.
bool isAlwaysPerPrimitive(uint32_t index) {
    return (index >= slot::layer && index <= slot::primitiveId) || index >= slot::shadingRate;
}

/// What a member inherits from the variable or the structure around it.
Decorations inherit(Decorations inner, const Decorations& outer) {
    inner.flat |= outer.flat;
    inner.noPerspective |= outer.noPerspective;
    inner.centroid |= outer.centroid;
    inner.sample |= outer.sample;
    inner.patch |= outer.patch;
    inner.perPrimitive |= outer.perPrimitive;
    inner.perVertex |= outer.perVertex;
    inner.index |= outer.index;
    for (const auto field : {&Decorations::xfbBuffer, &Decorations::xfbStride, &Decorations::stream})
        if (inner.*field == absent)
            inner.*field = outer.*field;
    return inner;
}

/// Walks a variable's type, handing out locations and transform feedback offsets in order.
class Mapper {
public:
    Mapper(Context& context, const Variable& variable, std::span<InterfaceScalar> scalars)
        : context_(context), interface_(context.interface), isOutput_(isOutput(variable)), scalars_(scalars) {}

    void map(const Type& type, const Decorations& decorations) {
        if (decorations.location != absent)
            location_ = std::min(decorations.location, slot::locations);
        if (decorations.builtIn != absent)
            builtInComponent_ = 0;
        const bool startsCapture = decorations.offset != absent && captureOffset_ == absent && isOutput_;
        if (startsCapture)
            captureOffset_ = decorations.offset;
        mapParts(type, decorations);
        if (startsCapture)
            captureOffset_ = absent;
    }

private:
    void mapParts(const Type& type, const Decorations& decorations) {
        if (type.scalars == 0)
            return;
        if (type.is(Kind::Struct)) {
            alignCapture(type);
            for (const Member& member : type.members)
                map(*member.type, inherit(member.decorations, decorations));
            alignCapture(type);
        } else if (type.is(Kind::Array) || type.is(Kind::Matrix)) {
            // Each block of an array is captured to a buffer of its own.
            const bool ofBlocks = type.withoutArrays().isBlock && decorations.xfbBuffer != absent;
            for (uint32_t index = 0; index < type.length; ++index) {
                mapParts(*type.element, decorations);
                if (ofBlocks && type.element->isBlock)
                    ++blockIndex_;
            }
        } else {
            mapVector(type, decorations);
        }
    }

    void mapVector(const Type& type, const Decorations& decorations) {
        const Type& component = type.component();
        const uint32_t words = component.width == 64 ? 2 : 1;
        if (decorations.builtIn != absent) {
            for (uint32_t index = 0; index < type.scalars; ++index)
                mapBuiltIn(component, decorations);
            return;
        }
        const uint32_t locations = divideRoundingUp(std::min(decorations.component, 4U) + type.scalars * words, 4);
        require(decorations.component < 4, "a Component is out of range");
        if (location_ + locations > slot::locations)
            refuse("an input or output is over the limit of %u locations", slot::locations);
        const uint32_t first = decorations.patch || decorations.index != 0 ? slot::patch : slot::user;
        for (uint32_t index = 0; index < type.scalars; ++index)
            mapSlot(first + location_ * 4 + decorations.component + index * words, component, decorations);
        location_ += locations;
    }

    void mapBuiltIn(const Type& type, const Decorations& decorations) {
        const uint32_t component = builtInComponent_++;
        require(type.width <= 32, "a built-in has the wrong type");
        if (const auto slot = slotOfBuiltIn(decorations.builtIn, component, isOutput_))
            return mapSlot(*slot, type, decorations);
        scalars_[next_++] = {Place::BuiltIn, decorations.builtIn, component, &type};
    }

    void mapSlot(uint32_t first, const Type& type, const Decorations& decorations) {
        scalars_[next_++] = {Place::Slot, first, 0, &type};
        alignCapture(type);
        for (uint32_t slot = first; slot < first + (type.width == 64 ? 2 : 1); ++slot) {
            if (isOutput_ && context_.isStage(VK_SHADER_STAGE_MESH_BIT_EXT))
                interface_.perPrimitive.set(slot, decorations.perPrimitive || isAlwaysPerPrimitive(slot));
            else if (isOutput_)
                capture(slot, decorations);
            else if (context_.isStage(VK_SHADER_STAGE_FRAGMENT_BIT))
                setInterpolation(slot, type, decorations);
        }
    }

    void setInterpolation(uint32_t slot, const Type& type, const Decorations& decorations) {
        const bool flat = decorations.flat || decorations.perPrimitive || decorations.perVertex ||
                          !type.is(Kind::Float) || type.width == 64;
        const bool isLinear = decorations.noPerspective || decorations.builtIn == spv::BuiltInBaryCoordNoPerspKHR;
        interface_.interpolation[slot] = flat       ? Interpolation::Flat
                                         : isLinear ? Interpolation::NoPerspective
                                                    : Interpolation::Smooth;
        interface_.sampling[slot] = decorations.sample     ? Sampling::Sample
                                    : decorations.centroid ? Sampling::Centroid
                                                           : Sampling::Center;
        interface_.perSample |= decorations.sample;
    }

    void alignCapture(const Type& type) {
        if (captureOffset_ != absent && type.hasWideScalars)
            captureOffset_ = alignUp(captureOffset_, 8);
    }

    void capture(uint32_t slot, const Decorations& decorations) {
        if (decorations.xfbBuffer == absent)
            return;
        const uint64_t buffer = uint64_t{decorations.xfbBuffer} + blockIndex_;
        if (buffer >= interface_.captureStrides.size()) {
            require(captureOffset_ == absent, "an XfbBuffer is out of range");
            return;
        }
        if (decorations.xfbStride != absent)
            interface_.captureStrides[buffer] = decorations.xfbStride;
        if (captureOffset_ == absent)
            return;
        const uint32_t stream = decorations.stream != absent ? decorations.stream : 0;
        require(stream < maxStreams, "a Stream is out of range");
        require(uint64_t{captureOffset_} + 4 <= interface_.captureStrides[buffer], "an Offset is beyond its XfbStride");
        interface_.captureStreams[buffer] = stream;
        interface_.outputs.set(slot);
        context_.translation.captures.push_back({slot, static_cast<uint32_t>(buffer), captureOffset_});
        captureOffset_ += 4;
    }

    Context& context_;
    Interface& interface_;
    bool isOutput_;
    std::span<InterfaceScalar> scalars_;
    uint32_t next_ = 0;
    uint32_t location_ = 0;
    uint32_t builtInComponent_ = 0;
    uint32_t captureOffset_ = absent;
    uint32_t blockIndex_ = 0;
};

const InterfaceScalar& scalarOf(const Pointer& pointer, uint32_t scalar) {
    require(scalar < pointer.variable->interface.size(), "a value does not fit its variable");
    return pointer.variable->interface[scalar];
}

ir::Value fromWord(const Type& type, ir::UInt word) {
    if (type.is(Kind::Bool))
        return (word != 0U).value;
    return narrow(type, type.is(Kind::Float) ? ir::as<ir::Float>(word).value : word.value);
}

ir::UInt toWord(const Type& type, ir::Value value) {
    if (type.is(Kind::Bool))
        return select(ir::Mask(value), ir::UInt(1U), ir::UInt(0U));
    if (type.is(Kind::Float))
        return ir::as<ir::UInt>(ir::Float(value));
    return ir::UInt(type.isSigned ? signedValue(value, type.width) : toBits(type, value));
}

ir::UInt loadWord(Context& context, const Pointer& pointer, uint32_t slot) {
    if (pointer.vertex.present() && context.isStage(VK_SHADER_STAGE_FRAGMENT_BIT)) {
        for (uint32_t corner = slot::corners; corner < slot::corners + 3; ++corner) {
            context.interface.inputs.set(corner);
            context.interface.interpolation[corner] = Interpolation::Flat;
        }
    }
    if (!isOutput(*pointer.variable))
        return markInterfaceWord(context, pointer, slot, context.loadInput(slot, pointer.vertex));
    context.interface.outputs.set(slot);
    const ir::UInt word(callImport(Import::LoadOutput, slot, {pointer.vertex.value}, {ir::Type::I32})[0]);
    return markInterfaceWord(context, pointer, slot, word);
}

void storeWord(Context& context, const Pointer& pointer, uint32_t slot, ir::UInt word) {
    Interface& interface = context.interface;
    interface.outputs.set(slot);
    if (slot >= slot::clipDistance && slot < slot::cullDistance)
        interface.clipDistances = std::max(interface.clipDistances, slot - slot::clipDistance + 1);
    if (slot >= slot::cullDistance && slot < slot::tessLevelOuter)
        interface.cullDistances = std::max(interface.cullDistances, slot - slot::cullDistance + 1);
    noteOutputWord(context, slot, word);
    callImport(Import::StoreOutput, slot, {word.value, pointer.vertex.value}, {});
}

} // namespace

bool isPerVertex(Context& context, const Variable& variable) {
    const Decorations& decorations = context.module.decorations(variable.id);
    const std::span<const Member> members = variable.type->withoutArrays().members;
    if (context.isStage(VK_SHADER_STAGE_MESH_BIT_EXT))
        return isOutput(variable) && variable.type->is(Kind::Array);
    if (context.isStage(VK_SHADER_STAGE_FRAGMENT_BIT))
        return !isOutput(variable) && variable.type->is(Kind::Array) &&
               (decorations.perVertex || (!members.empty() && members[0].decorations.perVertex));
    constexpr VkShaderStageFlags readVertices = VK_SHADER_STAGE_TESSELLATION_CONTROL_BIT |
                                                VK_SHADER_STAGE_TESSELLATION_EVALUATION_BIT |
                                                VK_SHADER_STAGE_GEOMETRY_BIT;
    if (!context.isStage(isOutput(variable) ? VkShaderStageFlags{VK_SHADER_STAGE_TESSELLATION_CONTROL_BIT}
                                            : readVertices))
        return false;
    const bool isPatch = decorations.patch || (!members.empty() && members[0].decorations.patch) ||
                         decorations.builtIn == spv::BuiltInTessLevelOuter ||
                         decorations.builtIn == spv::BuiltInTessLevelInner;
    return !isPatch && variable.type->is(Kind::Array);
}

void mapInterfaceVariable(Context& context, Variable& variable) {
    const Type& type = isPerVertex(context, variable) ? *variable.type->element : *variable.type;
    if (type.scalars > slot::count)
        refuse("an input or output is over the limit of %u locations", slot::locations);
    const std::span<InterfaceScalar> scalars = context.allocateArray<InterfaceScalar>(type.scalars);
    Mapper(context, variable, scalars).map(type, context.module.decorations(variable.id));
    variable.interface = scalars;
    if (isOutput(variable))
        declareOutput(context, variable);
}

void describeInterfaceVariable(Context& context, uint32_t id) {
    Pointer pointer = context.pointer(id);
    if (pointer.space == Space::Interface && isOutput(*pointer.variable))
        prepare(context, pointer);
    else if (pointer.space == Space::Interface && context.isStage(VK_SHADER_STAGE_FRAGMENT_BIT))
        noteSampleRate(context, context.module.decorations(id));
}

ir::Value loadInterface(Context& context, const Pointer& pointer, uint32_t scalar) {
    const InterfaceScalar& where = scalarOf(pointer, scalar);
    if (where.place == Place::BuiltIn)
        return fromWord(*where.type, loadBuiltIn(context, where.index, where.component));
    const ir::UInt low = loadWord(context, pointer, where.index);
    if (where.type->width != 64)
        return fromWord(*where.type, low);
    const ir::UInt high = loadWord(context, pointer, where.index + 1);
    return fromBits(*where.type, joinWords(low, high).value);
}

void storeInterface(Context& context, const Pointer& pointer, uint32_t scalar, ir::Value value) {
    require(isOutput(*pointer.variable), "an input cannot be written");
    const InterfaceScalar& where = scalarOf(pointer, scalar);
    if (where.place == Place::BuiltIn)
        refuse("the output built-in %u is not supported", where.index);
    require(context.builder.typeOf(value) == where.type->irType(), "a value has the wrong type");
    if (where.type->width != 64)
        return storeWord(context, pointer, where.index, toWord(*where.type, value));
    const ir::ULong bits(toBits(*where.type, value));
    storeWord(context, pointer, where.index, ir::to<ir::UInt>(bits));
    storeWord(context, pointer, where.index + 1, highWord(bits));
}

ir::Value interpolateInput(Context& context, const Pointer& pointer, uint32_t scalar, InterpolateAt where, ir::UInt x,
                           ir::UInt y) {
    const InterfaceScalar& input = scalarOf(pointer, scalar);
    if (input.place == Place::BuiltIn || context.interface.interpolation[input.index] == Interpolation::Flat)
        return loadInterface(context, pointer, scalar);
    context.interface.inputs.set(input.index);
    const uint64_t detail = input.index | static_cast<uint64_t>(where) << 32;
    return fromWord(*input.type,
                    ir::UInt(callImport(Import::Interpolate, detail, {x.value, y.value}, {ir::Type::I32})[0]));
}

} // namespace extrema::shader
