#include "shader/memory/descriptor.hpp"

#include <algorithm>

#include "checks/resource.hpp"
#include "shader/checks/accesses.hpp"
#include "shader/memory/bounds.hpp"
#include "shader/memory/mapping.hpp"
#include "shader/memory/stored.hpp"
#include "shader/memory/variable.hpp"
#include "shader/stored_descriptor.hpp"

namespace extrema::shader {

namespace {

using Kind = Type::Kind;

constexpr uint32_t descriptorBytes = sizeof(Descriptor);

/// The descriptor that a pointer selects.
class Selected {
public:
    Selected(Context& context, const Pointer& pointer) : context_(context), index_(pointer.totalOffset()) {
        const Decorations& decorations = context.module.decorations(pointer.variable->id);
        setIndex_ = decorations.set;
        layout_ = &findBinding(decorations);
        noteBinding(context, *pointer.variable, setIndex_, *layout_);
        if (isStored()) {
            stored_ = storedSetRegion(context, setIndex_);
            set_ = stored_.base;
        } else {
            context.interface.descriptorSets |= setBit(SetKind::Pooled, setIndex_);
            set_ = resource(offsetof(Resources, sets));
        }
        if (layout_->type == VK_DESCRIPTOR_TYPE_INLINE_UNIFORM_BLOCK)
            return;
        const bool varies = hasVariableCount() && !isStored();
        present_ = index_ < (varies ? variableBytes() / descriptorBytes : ir::UInt(layout_->count));
        reportIfOutside(context, present_, pointer.variable, "descriptor", "index", index_.value);
    }

    const BindingLayout& layout() const { return *layout_; }
    bool isStored() const { return layout_->kind == SetKind::Stored; }

    StoredPlace storedPlace(const Variable* variable) const {
        const ir::UInt offset = index_ * uint32_t{sizeof(StoredDescriptor)} + layout_->offset;
        return {stored_, offset, "descriptor buffer", variable, present_, setIndex_};
    }

    ir::UInt offset() const { return index_ * descriptorBytes + layout_->offset; }

    /// Differs between any two descriptors.
    ir::UInt key() const { return offset() + setIndex_; }

    template <class Field>
    Field field(size_t fieldOffset) const {
        return ir::load<Field>(set_, offset() + static_cast<uint32_t>(fieldOffset), {ir::Memory::Constant, present_});
    }

    ir::Pointer inlineBlock() const { return ir::advance(set_, layout_->offset); }
    ir::UInt inlineBytes() const {
        if (isStored())
            return min(max(stored_.size, layout_->offset) - layout_->offset, layout_->count);
        return hasVariableCount() ? variableBytes() : ir::UInt(layout_->count);
    }

    ir::UInt dynamicOffset() const {
        const ir::Pointer offsets = resource(offsetof(Resources, setWords));
        return ir::load<ir::UInt>(offsets, (index_ + layout_->dynamicIndex) * 4U, {ir::Memory::Constant, present_});
    }

private:
    const BindingLayout& findBinding(const Decorations& decorations) const {
        if (context_.source.layout != nullptr && decorations.set < maxDescriptorSets)
            for (const BindingLayout& binding : (*context_.source.layout)[decorations.set])
                if (binding.binding == decorations.binding)
                    return binding;
        refuse(context_.source.mappings.empty() ? "the pipeline layout has no set %u, binding %u"
                                                : "no mapping of its type covers set %u, binding %u",
               decorations.set, decorations.binding);
    }

    ir::Pointer resource(size_t array) const {
        return ir::loadConstant<ir::Pointer>(context_.resources, array + setIndex_ * sizeof(void*));
    }

    bool hasVariableCount() const {
        return (layout_->flags & VK_DESCRIPTOR_BINDING_VARIABLE_DESCRIPTOR_COUNT_BIT) != 0;
    }

    ir::UInt variableBytes() const {
        return max(ir::loadConstant<ir::UInt>(set_, offsetof(SetHeader, size)), layout_->offset) - layout_->offset;
    }

    Context& context_;
    ir::UInt index_;
    uint32_t setIndex_ = 0;
    const BindingLayout* layout_ = nullptr;
    ir::Pointer set_;
    Region stored_;
    ir::Mask present_ = true;
};

/// Without Aliased, SPIR-V lets us assume that nothing else in the shader writes the same bytes.
bool isReadOnly(const Context& context, const Variable& variable) {
    return isUniformBuffer(variable) ||
           (!context.module.decorations(variable.id).aliased && isNonWritable(context, variable));
}

/// A descriptor that is not used may point to an object that is gone, so reads through it must stay where they are.
bool mayBeUnbound(const Pointer& pointer, const BindingLayout& layout) {
    return pointer.dynamicOffset.present() || layout.type == VK_DESCRIPTOR_TYPE_MUTABLE_EXT ||
           (layout.flags & VK_DESCRIPTOR_BINDING_PARTIALLY_BOUND_BIT) != 0;
}

void requireType(const BindingLayout& layout, bool isBuffer) {
    const bool holdsBuffers =
        layout.type == VK_DESCRIPTOR_TYPE_INLINE_UNIFORM_BLOCK ||
        (layout.type >= VK_DESCRIPTOR_TYPE_UNIFORM_BUFFER && layout.type <= VK_DESCRIPTOR_TYPE_STORAGE_BUFFER_DYNAMIC);
    if (holdsBuffers != isBuffer && layout.type != VK_DESCRIPTOR_TYPE_MUTABLE_EXT)
        refuse("binding %u of the pipeline layout has another type of descriptor", layout.binding);
}

} // namespace

bool isUniformBuffer(const Variable& variable) {
    return variable.storageClass == spv::StorageClassUniform && !variable.type->withoutArrays().isBufferBlock;
}

bool isNonWritable(const Context& context, const Variable& variable) {
    const Type& type = variable.type->withoutArrays();
    const auto isConstant = [](const Member& member) { return member.decorations.nonWritable; };
    return context.module.decorations(variable.id).nonWritable ||
           (type.is(Kind::Struct) && std::ranges::all_of(type.members, isConstant));
}

void pointIntoBuffer(Context& context, Pointer& pointer, ir::Pointer base, ir::UInt size, bool mayBeGone) {
    if (context.module.decorations(pointer.variable->id).coherent)
        pointer.memory = ir::Memory::Coherent;
    else if (isReadOnly(context, *pointer.variable))
        pointer.memory = mayBeGone ? ir::Memory::Invariant : ir::Memory::Constant;
    else
        pointer.memory = ir::Memory::Mutable;
    pointer.space = size.present() ? Space::Bounded : Space::Device;
    pointer.offset = 0;
    pointer.dynamicOffset = {};
    pointer.base = base;
    pointer.size = size;
}

void enterBuffer(Context& context, Pointer& pointer) {
    if (!pointer.type->is(Kind::Struct))
        return;
    if (const BindingMapping* mapping = findMapping(context, *pointer.variable))
        return enterMappedBuffer(context, *mapping, pointer);
    const Selected descriptor(context, pointer);
    const BindingLayout& layout = descriptor.layout();
    requireType(layout, true);
    const bool mayBeGone = mayBeUnbound(pointer, layout);
    pointer.hasOneBase = !pointer.dynamicOffset.present();
    if (context.checks && layout.type == VK_DESCRIPTOR_TYPE_INLINE_UNIFORM_BLOCK)
        pointer.resource = checks::nullResource;
    else if (context.checks && !descriptor.isStored())
        pointer.resource = descriptor.field<ir::UInt>(offsetof(Descriptor::Buffer, resource));
    if (layout.type == VK_DESCRIPTOR_TYPE_INLINE_UNIFORM_BLOCK)
        return pointIntoBuffer(context, pointer, descriptor.inlineBlock(), descriptor.inlineBytes(), mayBeGone);
    if (descriptor.isStored()) {
        const Region buffer = loadStoredBuffer(context, descriptor.storedPlace(pointer.variable));
        return pointIntoBuffer(context, pointer, buffer.base, buffer.size, true);
    }
    auto base = descriptor.field<ir::Pointer>(offsetof(Descriptor::Buffer, address));
    const auto size = descriptor.field<ir::UInt>(offsetof(Descriptor::Buffer, size));
    if (layout.type == VK_DESCRIPTOR_TYPE_UNIFORM_BUFFER_DYNAMIC ||
        layout.type == VK_DESCRIPTOR_TYPE_STORAGE_BUFFER_DYNAMIC)
        base = base + ir::to<ir::ULong>(descriptor.dynamicOffset());
    pointIntoBuffer(context, pointer, base, size, mayBeGone);
}

void loadOpaque(Context& context, const Pointer& pointer, Values result) {
    const Type& type = *pointer.type;
    if (type.is(Kind::Array)) {
        for (uint32_t index = 0; index < type.length && type.scalars != 0; ++index) {
            Pointer element = pointer;
            step(context, element, ir::UInt(index).value);
            loadOpaque(context, element, result.slice(index * type.element->scalars, type.element->scalars));
        }
        return;
    }
    require(type.isOpaque(), "only images, samplers and acceleration structures can be loaded from descriptors");
    if (const BindingMapping* mapping = findMapping(context, *pointer.variable))
        return loadMappedOpaque(context, *mapping, pointer, result);
    const Selected descriptor(context, pointer);
    requireType(descriptor.layout(), false);
    if (descriptor.isStored())
        return loadStoredOpaque(context, descriptor.storedPlace(pointer.variable), type, result);
    if (type.is(Type::Kind::AccelerationStructure)) {
        result[0] = descriptor.field<ir::Pointer>(offsetof(Descriptor::Buffer, address)).value;
        return;
    }
    context.hasOptionalImages |= mayBeUnbound(pointer, descriptor.layout());
    uint32_t next = 0;
    const auto append = [&](size_t field) {
        result[next++] = descriptor.field<ir::Pointer>(field).value;
        result[next++] = descriptor.key().value;
    };
    if (!type.is(Kind::Sampler))
        append(offsetof(Descriptor::Image, view));
    if (!type.is(Kind::Image))
        append(offsetof(Descriptor::Image, sampler));
    noteImageSource(context, result[0], pointer.variable);
}

} // namespace extrema::shader
