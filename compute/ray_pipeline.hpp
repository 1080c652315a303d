// The shaders and groups of a ray tracing pipeline, and the binding tables that name them.
#pragma once

#include <map>
#include <vector>

#include "base/hash.hpp"
#include "execution/bound_shader.hpp"

namespace extrema::compute {

constexpr uint32_t groupHandleBytes = 32;
constexpr uint32_t maxRayInvocations = 1U << 30;
constexpr uint32_t noShader = VK_SHADER_UNUSED_KHR;

struct ShaderGroup {
    /// A hash of its shaders, so it is the same in a library, in what links that, and in another run. Zeros follow it.
    Hash handle{};

    // Indices of the pipeline's shaders.
    uint32_t general = noShader;
    uint32_t closestHit = noShader;
    uint32_t anyHit = noShader;
    uint32_t intersection = noShader;
};

struct RayPipeline {
    /// Returns its index.
    uint32_t addShader(std::shared_ptr<execution::BoundShader> shader);
    void addGroup(const ShaderGroup& group);

    std::vector<std::shared_ptr<execution::BoundShader>> shaders;
    std::vector<ShaderGroup> groups;
    std::map<Hash, uint32_t> groupOfHandle;
    uint32_t maxRecursion = 0;
    uint32_t rayFlags = 0; ///< Added to those of each ray.
    uint32_t descriptorSets = 0;
    uint32_t dataWords = 0;
    uint32_t attributeWords = 0;
};

/// One of the four tables of a trace, as one thread reads it.
class BindingTable {
public:
    /// `stage` is that of the general shader which its records name, and zero for hit groups.
    BindingTable(const RayPipeline& pipeline, const VkStridedDeviceAddressRegionKHR& region, VkShaderStageFlags stage);

    struct Record {
        const ShaderGroup* group = nullptr;
        uint32_t dataOffset = 0;
    };

    /// A handle of zeros, or a table without an address, gives a group without shaders. Throws Error if the record is
    /// outside the table, or its handle is not one of the pipeline's for this table.
    Record find(uint64_t index) {
        Known& known = known_[index % known_.size()];
        if (known.record.group == nullptr || known.index != index)
            known = {index, read(index)};
        return known.record;
    }

    const std::byte* data() const { return reinterpret_cast<const std::byte*>(region_.deviceAddress); }
    uint32_t size() const { return static_cast<uint32_t>(region_.size); }

private:
    struct Known {
        uint64_t index = 0;
        Record record;
    };

    Record read(uint64_t index);
    const char* name() const;

    const RayPipeline& pipeline_;
    VkStridedDeviceAddressRegionKHR region_;
    VkShaderStageFlags stage_;
    bool isChecked_ = false;
    std::array<Known, 128> known_;
};

} // namespace extrema::compute
