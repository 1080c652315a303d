#include "shader/memory/descriptor.hpp"

#include <algorithm>

#include "shader/memory/bounds.hpp"
#include "shader/memory/variable.hpp"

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
        context.interface.descriptorSets |= 1U << setIndex_;
        set_ = resource(offsetof(Resources, sets));
        if (layout_->type == VK_DESCRIPTOR_TYPE_INLINE_UNIFORM_BLOCK)
            return;
        present_ = index_ < (hasVariableCount() ? variableBytes() / descriptorBytes : ir::UInt(layout_->count));
        reportIfOutside(context, present_, pointer.variable, "descriptor", "index", index_.value);
    }

    const BindingLayout& layout() const { return *layout_; }
    ir::UInt offset() const { return index_ * descriptorBytes + layout_->offset; }

    /// Differs between any two descriptors.
    ir::UInt key() const { return offset() + setIndex_; }

    template <class Field>
    Field field(size_t fieldOffset) const {
        return ir::load<Field>(set_, offset() + static_cast<uint32_t>(fieldOffset), {ir::Memory::Constant, present_});
    }

    ir::Pointer inlineBlock() const { return ir::advance(set_, layout_->offset); }
    ir::UInt inlineBytes() const { return hasVariableCount() ? variableBytes() : ir::UInt(layout_->count); }

    ir::UInt dynamicOffset() const {
        const ir::Pointer offsets = resource(offsetof(Resources, dynamicOffsets));
        return ir::load<ir::UInt>(offsets, (index_ + layout_->dynamicIndex) * 4U, {ir::Memory::Constant, present_});
    }

private:
    const BindingLayout& findBinding(const Decorations& decorations) const {
        if (context_.source.layout != nullptr && decorations.set < maxDescriptorSets)
            for (const BindingLayout& binding : (*context_.source.layout)[decorations.set])
                if (binding.binding == decorations.binding)
                    return binding;
        refuse("the pipeline layout has no set %u, binding %u", decorations.set, decorations.binding);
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
    ir::Mask present_ = true;
};

/// Without Aliased, SPIR-V lets us assume that nothing else in the shader writes the same bytes.
bool isReadOnly(Context& context, const Variable& variable, const Type& block) {
    if (variable.storageClass == spv::StorageClassUniform && !block.isBufferBlock)
        return true;
    const Decorations& decorations = context.module.decorations(variable.id);
    const auto isNonWritable = [](const Member& member) { return member.decorations.nonWritable; };
    return !decorations.aliased &&
           (decorations.nonWritable || std::all_of(block.members.begin(), block.members.end(), isNonWritable));
}

/// A descriptor that is not used may point to an object that is gone, so reads through it must stay where they are.
bool mayBeUnbound(const Pointer& pointer, const BindingLayout& layout) {
    return pointer.dynamicOffset.present() || layout.type == VK_DESCRIPTOR_TYPE_MUTABLE_EXT ||
           (layout.flags & VK_DESCRIPTOR_BINDING_PARTIALLY_BOUND_BIT) != 0;
}

ir::Memory memoryOf(Context& context, const Pointer& pointer, const BindingLayout& layout) {
    if (context.module.decorations(pointer.variable->id).coherent)
        return ir::Memory::Coherent;
    if (!isReadOnly(context, *pointer.variable, *pointer.type))
        return ir::Memory::Mutable;
    return mayBeUnbound(pointer, layout) ? ir::Memory::Invariant : ir::Memory::Constant;
}

void requireType(const BindingLayout& layout, bool isBuffer) {
    const bool holdsBuffers =
        layout.type == VK_DESCRIPTOR_TYPE_INLINE_UNIFORM_BLOCK ||
        (layout.type >= VK_DESCRIPTOR_TYPE_UNIFORM_BUFFER && layout.type <= VK_DESCRIPTOR_TYPE_STORAGE_BUFFER_DYNAMIC);
    if (holdsBuffers != isBuffer && layout.type != VK_DESCRIPTOR_TYPE_MUTABLE_EXT)
        refuse("binding %u of the pipeline layout has another type of descriptor", layout.binding);
}

} // namespace

void enterBuffer(Context& context, Pointer& pointer) {
    if (!pointer.type->is(Kind::Struct))
        return;
    const Selected descriptor(context, pointer);
    const BindingLayout& layout = descriptor.layout();
    requireType(layout, true);
    pointer.memory = memoryOf(context, pointer, layout);
    pointer.space = Space::Bounded;
    pointer.offset = 0;
    pointer.dynamicOffset = {};
    if (layout.type == VK_DESCRIPTOR_TYPE_INLINE_UNIFORM_BLOCK) {
        pointer.base = descriptor.inlineBlock();
        pointer.size = descriptor.inlineBytes();
        return;
    }
    pointer.base = descriptor.field<ir::Pointer>(offsetof(Descriptor::Buffer, address));
    pointer.size = descriptor.field<ir::UInt>(offsetof(Descriptor::Buffer, size));
    if (layout.type == VK_DESCRIPTOR_TYPE_UNIFORM_BUFFER_DYNAMIC ||
        layout.type == VK_DESCRIPTOR_TYPE_STORAGE_BUFFER_DYNAMIC)
        pointer.base = pointer.base + ir::to<ir::ULong>(descriptor.dynamicOffset());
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
    require(type.kind >= Kind::Image, "only images and samplers can be loaded from descriptors");
    const Selected descriptor(context, pointer);
    requireType(descriptor.layout(), false);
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
