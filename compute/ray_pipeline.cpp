#include "compute/ray_pipeline.hpp"

#include <algorithm>
#include <cinttypes>
#include <cstring>

#include "shader/address_ranges.hpp"

namespace extrema::compute {

uint32_t RayPipeline::addShader(std::shared_ptr<execution::BoundShader> shader) {
    descriptorSets |= shader->interface().descriptorSets;
    dataWords = std::max(dataWords, shader->interface().rayDataWords);
    attributeWords = std::max(attributeWords, shader->interface().attributeWords);
    shaders.push_back(std::move(shader));
    return static_cast<uint32_t>(shaders.size() - 1);
}

void RayPipeline::addGroup(const ShaderGroup& group) {
    groupOfHandle.emplace(group.handle, static_cast<uint32_t>(groups.size()));
    groups.push_back(group);
}

BindingTable::BindingTable(const RayPipeline& pipeline, const VkStridedDeviceAddressRegionKHR& region,
                           VkShaderStageFlags stage)
    : pipeline_(pipeline), region_(region), stage_(stage) {
    region_.size = region.deviceAddress != 0 ? std::min<uint64_t>(region.size, device::maxDescriptorRange) : 0;
}

const char* BindingTable::name() const {
    switch (stage_) {
    case VK_SHADER_STAGE_RAYGEN_BIT_KHR: return "ray generation";
    case VK_SHADER_STAGE_MISS_BIT_KHR: return "miss";
    case VK_SHADER_STAGE_CALLABLE_BIT_KHR: return "callable";
    default: return "hit";
    }
}

BindingTable::Record BindingTable::read(uint64_t index) {
    static constexpr ShaderGroup nullGroup;
    if (region_.deviceAddress == 0)
        return {&nullGroup};
    const uint64_t offset = index * std::min<uint64_t>(region_.stride, UINT32_MAX);
    if (offset + groupHandleBytes > region_.size)
        throw Error(formatText("record %" PRIu64 " is outside the %s shader binding table, which has %u bytes", index,
                               name(), size()));
    if (!isChecked_ && !shader::isInsideAddressRange(region_.deviceAddress, region_.size))
        throw Error(formatText("the %s shader binding table, of %u bytes at 0x%" PRIx64 ", is not within a buffer",
                               name(), size(), region_.deviceAddress));
    isChecked_ = true;

    std::array<Hash, 2> handle;
    static_assert(sizeof handle == groupHandleBytes);
    std::memcpy(handle.data(), data() + offset, sizeof handle);
    if (handle == std::array<Hash, 2>{})
        return {&nullGroup};
    const auto found = pipeline_.groupOfHandle.find(handle[0]);
    const bool isKnown = found != pipeline_.groupOfHandle.end() && handle[1] == Hash{};
    const ShaderGroup& group = isKnown ? pipeline_.groups[found->second] : nullGroup;
    const VkShaderStageFlags stage =
        group.general != noShader ? VkShaderStageFlags{pipeline_.shaders[group.general]->interface().stage} : 0U;
    if (!isKnown || stage != stage_)
        throw Error(formatText("record %" PRIu64 " of the %s shader binding table has %s", index, name(),
                               isKnown ? "the handle of another kind of group" : "no handle of the bound pipeline"));
    return {&group, static_cast<uint32_t>(offset + groupHandleBytes)};
}

} // namespace extrema::compute
