#include "shader/memory/mapping.hpp"

#include "shader/memory/array.hpp"
#include "shader/memory/descriptor.hpp"
#include "shader/memory/stored.hpp"
#include "shader/memory/variable.hpp"
#include "shader/rays/instructions.hpp"

namespace extrema::shader {

namespace {

using ir::UInt;
using Target = BindingMapping::Target;

constexpr uint32_t packedImageBits = 20;

uint32_t resourceTypeOf(const Context& context, const Variable& variable) {
    const Type& type = variable.type->withoutArrays();
    const bool isReadOnly = isNonWritable(context, variable);
    switch (type.kind) {
    case Type::Kind::Sampler: return VK_SPIRV_RESOURCE_TYPE_SAMPLER_BIT_EXT;
    case Type::Kind::SampledImage: return VK_SPIRV_RESOURCE_TYPE_COMBINED_SAMPLED_IMAGE_BIT_EXT;
    case Type::Kind::Image:
        if (!type.image.storage)
            return VK_SPIRV_RESOURCE_TYPE_SAMPLED_IMAGE_BIT_EXT;
        return isReadOnly ? VK_SPIRV_RESOURCE_TYPE_READ_ONLY_IMAGE_BIT_EXT
                          : VK_SPIRV_RESOURCE_TYPE_READ_WRITE_IMAGE_BIT_EXT;
    case Type::Kind::Struct:
        if (isUniformBuffer(variable))
            return VK_SPIRV_RESOURCE_TYPE_UNIFORM_BUFFER_BIT_EXT;
        return isReadOnly ? VK_SPIRV_RESOURCE_TYPE_READ_ONLY_STORAGE_BUFFER_BIT_EXT
                          : VK_SPIRV_RESOURCE_TYPE_READ_WRITE_STORAGE_BUFFER_BIT_EXT;
    default: return VK_SPIRV_RESOURCE_TYPE_ACCELERATION_STRUCTURE_BIT_EXT;
    }
}

/// One element of a mapped binding.
class Mapped {
public:
    Mapped(Context& context, const BindingMapping& mapping, const Pointer& pointer)
        : context_(context), mapping_(mapping), variable_(pointer.variable),
          element_(pointer.totalOffset(context.module.decorations(variable_->id).binding - mapping.firstBinding)) {}

    /// The root's bytes, from the operand's offset on.
    Region root(const Operand& operand) const {
        if (operand.root == Root::ShaderRecord) {
            const ShaderRecord record = shaderRecordOf(context_);
            return tail({record.base, record.tableBytes}, record.offset + operand.offset);
        }
        const auto data = ir::loadConstant<ir::Pointer>(context_.resources, offsetof(Resources, pushConstants));
        return tail({data, maxPushConstantBytes}, operand.offset);
    }

    template <class Value>
    Value read(const Operand& operand) const {
        if (operand.root == Root::None)
            return Value(0);
        if (operand.isIndirect == 0)
            return inRoot<Value>(operand);
        const auto address = inRoot<ir::Pointer>(operand);
        return ir::load<Value>(ir::advance(address, operand.indirectOffset), element_ * operand.indirectStride,
                               {ir::Memory::Invariant, address != 0U});
    }

    UInt offset(const HeapFormula& formula, uint32_t shift = 0, uint32_t mask = ~0U) const {
        const UInt index = read<UInt>(formula.index) >> shift & mask;
        return index * formula.indexStride + element_ * formula.elementStride + formula.offset;
    }

    StoredPlace place(Heap heap, UInt offset) const {
        return {heapRegion(context_, heap), offset, heap == Heap::Samplers ? "sampler heap" : "resource heap",
                variable_};
    }

    void loadSampler(const Type& sampler, FunctionRef<UInt()> offset, Values result) const {
        if (mapping_.hasEmbeddedSampler == 0)
            return loadStoredOpaque(context_, place(Heap::Samplers, offset()), sampler, result);
        const Values words = context_.allocate(static_cast<uint32_t>(mapping_.embeddedSampler.size()));
        for (uint32_t index = 0; index < words.size(); ++index)
            words[index] = UInt(mapping_.embeddedSampler[index]).value;
        const uint32_t table = addTable(context_, words, 4).value_or(0);
        result[0] = ir::advance(context_.tables, table).value;
        result[1] = UInt(~table).value; // No offset in a heap is this large.
    }

    void loadSampledImage(const Type& type, Values result) const {
        static constexpr Type sampler{.kind = Type::Kind::Sampler};
        const uint32_t shift = mapping_.packsIndices != 0 ? packedImageBits : 0;
        const UInt image = offset(mapping_.resource, 0, shift != 0 ? (1U << shift) - 1 : ~0U);
        loadStoredOpaque(context_, place(Heap::Resources, image), *type.element, result.slice(0, 2));
        if (type.element->image.dimension != spv::DimBuffer)
            return loadSampler(
                sampler, [&] { return offset(mapping_.sampler, shift); }, result.slice(2, 2));
        result[2] = ir::Pointer(0).value;
        result[3] = result[1];
    }

    static Region tail(const Region& whole, UInt offset) {
        const UInt skipped = min(offset, whole.size);
        return {ir::advance(whole.base, skipped), whole.size - skipped};
    }

private:
    template <class Value>
    Value inRoot(const Operand& operand) const {
        const Region region = root(operand);
        const ir::Memory memory = operand.root == Root::PushData ? ir::Memory::Constant : ir::Memory::Invariant;
        return ir::load<Value>(region.base, 0U, {memory, region.size >= ir::byteSize(Value::type)});
    }

    Context& context_;
    const BindingMapping& mapping_;
    const Variable* variable_;
    UInt element_;
};

} // namespace

const BindingMapping* findMapping(const Context& context, const Variable& variable) {
    const Decorations& decorations = context.module.decorations(variable.id);
    for (const BindingMapping& mapping : context.source.mappings)
        if (mapping.set == decorations.set && decorations.binding >= mapping.firstBinding &&
            decorations.binding - mapping.firstBinding < mapping.bindingCount &&
            (mapping.resourceMask & resourceTypeOf(context, variable)) != 0)
            return &mapping;
    return nullptr;
}

void enterMappedBuffer(Context& context, const BindingMapping& mapping, Pointer& pointer) {
    const Mapped mapped(context, mapping, pointer);
    const HeapFormula& formula = mapping.resource;
    Region buffer;
    switch (mapping.target) {
    case Target::Descriptor:
        buffer = loadStoredBuffer(context, mapped.place(Heap::Resources, mapped.offset(formula)));
        break;
    case Target::HeapData: buffer = Mapped::tail(heapRegion(context, Heap::Resources), mapped.offset(formula)); break;
    case Target::RootData: buffer = mapped.root(formula.index); break;
    case Target::Address: buffer.base = mapped.read<ir::Pointer>(formula.index); break;
    }
    const bool isData = mapping.target == Target::HeapData || mapping.target == Target::RootData;
    require(!isData || isUniformBuffer(*pointer.variable),
            "only a uniform buffer can be mapped to the data of a heap, of a push or of a shader record");
    pointIntoBuffer(context, pointer, buffer.base, buffer.size, !isData || formula.index.root == Root::ShaderRecord);
}

void loadMappedOpaque(Context& context, const BindingMapping& mapping, const Pointer& pointer, Values result) {
    const Mapped mapped(context, mapping, pointer);
    const Type& type = *pointer.type;
    if (mapping.target == Target::Address && type.is(Type::Kind::AccelerationStructure)) {
        result[0] = mapped.read<ir::Pointer>(mapping.resource.index).value;
        return;
    }
    require(mapping.target == Target::Descriptor, "an image or a sampler can be mapped only to a descriptor of a heap");
    const auto offset = [&] { return mapped.offset(mapping.resource); };
    if (type.is(Type::Kind::Sampler))
        mapped.loadSampler(type, offset, result);
    else if (type.is(Type::Kind::SampledImage))
        mapped.loadSampledImage(type, result);
    else
        loadStoredOpaque(context, mapped.place(Heap::Resources, offset()), type, result);
}

} // namespace extrema::shader
