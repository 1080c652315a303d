#include "icd/descriptor/mappings.hpp"

#include <cstring>

#include "icd/core/chain.hpp"
#include "icd/resource/sampler.hpp"
#include "sampler/descriptors.hpp"

namespace extrema::icd {
namespace {

using shader::BindingMapping;
using shader::Operand;
using shader::Root;
using Target = BindingMapping::Target;

Operand pushed(uint32_t offset) {
    return {Root::PushData, offset};
}

Operand recorded(uint32_t offset) {
    return {Root::ShaderRecord, offset};
}

Operand behindPushed(uint32_t pushOffset, uint32_t addressOffset, uint32_t stride = 0) {
    return {Root::PushData, pushOffset, 1, addressOffset, stride};
}

void embedSampler(BindingMapping& mapping, const VkSamplerCreateInfo* info) {
    static_assert(sizeof(sampler::Sampler) <= sizeof mapping.embeddedSampler);
    constexpr uint32_t withSampler =
        VK_SPIRV_RESOURCE_TYPE_SAMPLER_BIT_EXT | VK_SPIRV_RESOURCE_TYPE_COMBINED_SAMPLED_IMAGE_BIT_EXT;
    mapping.hasEmbeddedSampler = info && (mapping.resourceMask & withSampler);
    if (mapping.hasEmbeddedSampler)
        std::memcpy(mapping.embeddedSampler.data(), Sampler(*info).sampler.get(), sizeof(sampler::Sampler));
}

/// The sources that have an index name their other members alike, but for the array strides.
template <class Source>
void mapByIndex(BindingMapping& mapping, const Source& source, Operand index, Operand samplerIndex) {
    mapping.packsIndices = source.useCombinedImageSamplerIndex != VK_FALSE;
    mapping.resource = {source.heapOffset, source.heapIndexStride, 0, index};
    mapping.sampler = {source.samplerHeapOffset, source.samplerHeapIndexStride, 0,
                       mapping.packsIndices ? index : samplerIndex};
    if constexpr (requires { source.heapArrayStride; }) {
        mapping.resource.elementStride = source.heapArrayStride;
        mapping.sampler.elementStride = source.samplerHeapArrayStride;
    }
    embedSampler(mapping, source.pEmbeddedSampler);
}

template <class Source>
void mapByIndirectIndex(BindingMapping& mapping, const Source& source, uint32_t stride) {
    mapByIndex(mapping, source, behindPushed(source.pushOffset, source.addressOffset, stride),
               behindPushed(source.samplerPushOffset, source.samplerAddressOffset, stride));
}

BindingMapping readMapping(const VkDescriptorSetAndBindingMappingEXT& info) {
    BindingMapping mapping{info.descriptorSet, info.firstBinding, info.bindingCount, info.resourceMask};
    const VkDescriptorMappingSourceDataEXT& data = info.sourceData;
    const auto direct = [&](Target target, Operand operand) {
        mapping.target = target;
        mapping.resource.index = operand;
    };
    switch (static_cast<uint32_t>(info.source)) {
    case VK_DESCRIPTOR_MAPPING_SOURCE_HEAP_WITH_CONSTANT_OFFSET_EXT:
        mapping.resource = {data.constantOffset.heapOffset, 0, data.constantOffset.heapArrayStride};
        mapping.sampler = {data.constantOffset.samplerHeapOffset, 0, data.constantOffset.samplerHeapArrayStride};
        embedSampler(mapping, data.constantOffset.pEmbeddedSampler);
        break;
    case VK_DESCRIPTOR_MAPPING_SOURCE_HEAP_WITH_PUSH_INDEX_EXT:
        mapByIndex(mapping, data.pushIndex, pushed(data.pushIndex.pushOffset),
                   pushed(data.pushIndex.samplerPushOffset));
        break;
    case VK_DESCRIPTOR_MAPPING_SOURCE_HEAP_WITH_INDIRECT_INDEX_EXT:
        mapByIndirectIndex(mapping, data.indirectIndex, 0);
        break;
    case VK_DESCRIPTOR_MAPPING_SOURCE_HEAP_WITH_INDIRECT_INDEX_ARRAY_EXT:
        mapByIndirectIndex(mapping, data.indirectIndexArray, sizeof(uint32_t));
        break;
    case VK_DESCRIPTOR_MAPPING_SOURCE_HEAP_WITH_SHADER_RECORD_INDEX_EXT:
        mapByIndex(mapping, data.shaderRecordIndex, recorded(data.shaderRecordIndex.shaderRecordOffset),
                   recorded(data.shaderRecordIndex.samplerShaderRecordOffset));
        break;
    case VK_DESCRIPTOR_MAPPING_SOURCE_RESOURCE_HEAP_DATA_EXT:
        mapping.target = Target::HeapData;
        mapping.resource = {data.heapData.heapOffset, 1, 0, pushed(data.heapData.pushOffset)};
        break;
    case VK_DESCRIPTOR_MAPPING_SOURCE_PUSH_DATA_EXT: direct(Target::RootData, pushed(data.pushDataOffset)); break;
    case VK_DESCRIPTOR_MAPPING_SOURCE_PUSH_ADDRESS_EXT: direct(Target::Address, pushed(data.pushAddressOffset)); break;
    case VK_DESCRIPTOR_MAPPING_SOURCE_INDIRECT_ADDRESS_EXT:
        direct(Target::Address, behindPushed(data.indirectAddress.pushOffset, data.indirectAddress.addressOffset));
        break;
    case VK_DESCRIPTOR_MAPPING_SOURCE_SHADER_RECORD_DATA_EXT:
        direct(Target::RootData, recorded(data.shaderRecordDataOffset));
        break;
    case VK_DESCRIPTOR_MAPPING_SOURCE_SHADER_RECORD_ADDRESS_EXT:
        direct(Target::Address, recorded(data.shaderRecordAddressOffset));
        break;
    default:
        throw Error(formatText("set %u, binding %u is mapped to source %d, which is unknown", info.descriptorSet,
                               info.firstBinding, info.source));
    }
    return mapping;
}

} // namespace

std::vector<BindingMapping> readMappings(const void* chain) {
    std::vector<BindingMapping> mappings;
    if (const auto* info = findInChain<VkShaderDescriptorSetAndBindingMappingInfoEXT>(chain))
        for (const VkDescriptorSetAndBindingMappingEXT& each : std::span(info->pMappings, info->mappingCount))
            mappings.push_back(readMapping(each));
    return mappings;
}

} // namespace extrema::icd
