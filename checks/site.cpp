#include "checks/site.hpp"

#include <cinttypes>

#include "base/log.hpp"

namespace extrema::checks {

const char* nameOfStage(uint32_t stage) {
    switch (stage) {
    case VK_SHADER_STAGE_VERTEX_BIT: return "vertex";
    case VK_SHADER_STAGE_TESSELLATION_CONTROL_BIT: return "tessellation control";
    case VK_SHADER_STAGE_TESSELLATION_EVALUATION_BIT: return "tessellation evaluation";
    case VK_SHADER_STAGE_GEOMETRY_BIT: return "geometry";
    case VK_SHADER_STAGE_TASK_BIT_EXT: return "task";
    case VK_SHADER_STAGE_MESH_BIT_EXT: return "mesh";
    case VK_SHADER_STAGE_FRAGMENT_BIT: return "fragment";
    case VK_SHADER_STAGE_RAYGEN_BIT_KHR: return "ray generation";
    case VK_SHADER_STAGE_INTERSECTION_BIT_KHR: return "intersection";
    case VK_SHADER_STAGE_ANY_HIT_BIT_KHR: return "any-hit";
    case VK_SHADER_STAGE_CLOSEST_HIT_BIT_KHR: return "closest hit";
    case VK_SHADER_STAGE_MISS_BIT_KHR: return "miss";
    case VK_SHADER_STAGE_CALLABLE_BIT_KHR: return "callable";
    default: return "compute";
    }
}

std::string ShaderSites::keyOf(const Site& site) const {
    return formatText("%" PRIx64 " %s:%u %s", facts.identity, texts[site.file].c_str(), site.line,
                      texts[site.subject].c_str());
}

std::string ShaderSites::describeStage() const {
    return nameOfStage(facts.stage) + std::string(" shader");
}

std::string ShaderSites::describeInvocation(uint64_t invocation) const {
    const auto low = static_cast<uint32_t>(invocation);
    const auto high = static_cast<uint32_t>(invocation >> 32);
    const uint32_t local = low % 1024;
    const std::array<uint32_t, 3>& size = facts.workgroupSize;
    switch (facts.stage) {
    case VK_SHADER_STAGE_VERTEX_BIT: return formatText("vertex %u of instance %u", low, high);
    case VK_SHADER_STAGE_TESSELLATION_CONTROL_BIT: return formatText("invocation %u of patch %u", local, low / 1024);
    case VK_SHADER_STAGE_TESSELLATION_EVALUATION_BIT: return formatText("a vertex of patch %u", high);
    case VK_SHADER_STAGE_GEOMETRY_BIT: return formatText("invocation %u of primitive %u", low, high);
    case VK_SHADER_STAGE_FRAGMENT_BIT: return formatText("fragment (%u, %u)", low, high);
    default: break;
    }
    if (!facts.hasWorkgroups)
        return formatText("launch ID (%u, %u, %u)", low, high & 0xffff, high >> 16);
    return formatText("invocation (%u, %u, %u) of workgroup (%u, %u, %u)", local % size[0], local / size[0] % size[1],
                      local / size[0] / size[1], low / 1024, high & 0xffff, high >> 16);
}

} // namespace extrema::checks
