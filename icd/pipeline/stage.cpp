#include "icd/pipeline/stage.hpp"

#include "base/cpu.hpp"
#include "base/lasting.hpp"
#include "base/log.hpp"
#include "base/settings.hpp"
#include "device/description.hpp"
#include "icd/core/chain.hpp"
#include "icd/descriptor/mappings.hpp"
#include "icd/device/device.hpp"
#include "icd/pipeline/pipeline_cache.hpp"
#include "icd/stand_in/shader_checks.hpp"

namespace extrema::icd {
namespace {

Lasting<shader::ResourceLayout> noSets;

std::shared_ptr<const shader::Shader> translationOf(const std::shared_ptr<execution::BoundShader>& bound) {
    return {bound, &bound->shader()};
}

/// Zero if there is none.
uint32_t requiredSubgroupSize(const StageRequest& request) {
    const auto* subgroup = findInChain<VkPipelineShaderStageRequiredSubgroupSizeCreateInfo>(request.chain);
    const VkShaderStageFlags stages = device::description().properties.requiredSubgroupSizeStages;
    if (!subgroup || !(request.stage & (stages | shader::workgroupStages)))
        return 0;
    const uint32_t size = subgroup->requiredSubgroupSize;
    if (!std::has_single_bit(size) || size < device::smallestStandInSubgroup || size > device::largestStandInSubgroup)
        throw Error(formatText("requiredSubgroupSize is %u, which is not among the device's sizes", size));
    return size;
}

shader::Source sourceWithoutCode(const StageRequest& request) {
    shader::Source source{.stage = request.stage,
                          .entryPoint = request.entryPoint,
                          .specialization = request.specialization,
                          .layout = request.layout ? request.layout : &*noSets};
    source.viewIndexFromDeviceIndex = request.viewIndexFromDeviceIndex;
    source.relaxesPrecision = device::description().behavior.relaxesPrecision;
    const uint32_t required = requiredSubgroupSize(request);
    source.subgroupSize = required != 0 ? required : device::description().properties.subgroupSize;
    if (required == ir::maxLanes && (request.stage & shader::workgroupStages))
        source.lanes = required;
    return source;
}

} // namespace

std::shared_ptr<execution::BoundShader> LiveShaders::find(const Hash& key) {
    const std::lock_guard lock(mutex_);
    const auto found = shaders_.find(key);
    return found == shaders_.end() ? nullptr : found->second.lock();
}

void LiveShaders::insert(const Hash& key, const std::shared_ptr<execution::BoundShader>& shader) {
    const std::lock_guard lock(mutex_);
    if (shaders_.size() > 2 * sizeAfterSweep_ + 16) {
        std::erase_if(shaders_, [](const auto& entry) { return entry.second.expired(); });
        sizeAfterSweep_ = shaders_.size();
    }
    shaders_[key] = shader;
}

std::shared_ptr<execution::BoundShader> shareStage(const std::shared_ptr<execution::BoundShader>& shader) {
    const DebugOptions& debug = settings().debug;
    const bool namesMatter =
        debug.bounds || debug.ir || debug.perf || settings().timeoutSeconds > 0 || settings().checks.any();
    return shader && namesMatter ? std::make_shared<execution::BoundShader>(translationOf(shader)) : shader;
}

StageResult makeStage(Device& device, const StageRequest& request) {
    // The module enters the key through its hash, so an identifier can stand for it.
    shader::Source source = sourceWithoutCode(request);
    const std::vector<shader::BindingMapping> mappings = readMappings(request.chain);
    if (!request.layout || std::ranges::all_of(*request.layout, [](const auto& set) { return set.empty(); }))
        source.mappings = mappings;
    const Hash parts[] = {request.code.hash, shader::Shader::identify(source)};
    const Hash key = hashBytes(parts, sizeof parts);
    source.code = request.code.words;

    std::shared_ptr<const shader::Shader> translation = request.cache ? request.cache->find(key) : nullptr;
    StageResult result{shareStage(device.liveShaders->find(key)), translation != nullptr, key};
    if (!result.shader) {
        if (!translation && !request.mayTranslate)
            throw Failure{VK_PIPELINE_COMPILE_REQUIRED};
        const FloatModeScope floatMode;
        result.shader = std::make_shared<execution::BoundShader>(
            translation ? translation : std::make_shared<shader::Shader>(source));
        device.liveShaders->insert(key, result.shader);
    }
    if (request.cache && !result.wasInCache)
        request.cache->insert(key, translationOf(result.shader));
    checkOnStandIn(source.code, result.shader->interface(), request.chain);
    return result;
}

} // namespace extrema::icd
