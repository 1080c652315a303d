#include "icd/pipeline/pipeline.hpp"

#include <bit>
#include <cstring>

#include "base/log.hpp"
#include "icd/core/chain.hpp"
#include "icd/core/guard.hpp"
#include "icd/descriptor/pipeline_layout.hpp"
#include "icd/device/clock.hpp"
#include "icd/device/device.hpp"
#include "icd/pipeline/fixed_function.hpp"
#include "icd/pipeline/pipeline_cache.hpp"
#include "icd/pipeline/stage.hpp"
#include "icd/rays/deferred_operation.hpp"
#include "icd/rays/pipeline.hpp"

namespace extrema::icd {
namespace {

template <class Info>
VkPipelineCreateFlags2 flagsOf(const Info& info) {
    const auto* wide = findInChain<VkPipelineCreateFlags2CreateInfo>(info.pNext);
    return wide ? wide->flags : info.flags;
}

Code codeOf(const VkPipelineShaderStageCreateInfo& stage) {
    if (stage.module)
        return from<ShaderModule>(stage.module)->code();
    if (const auto* module = findInChain<VkShaderModuleCreateInfo>(stage.pNext))
        return Code::of(module->pCode, module->codeSize);
    Code code;
    const auto* identifier = findInChain<VkPipelineShaderStageModuleIdentifierCreateInfoEXT>(stage.pNext);
    if (identifier && identifier->identifierSize == sizeof code.hash)
        std::memcpy(code.hash.data(), identifier->pIdentifier, sizeof code.hash);
    return code;
}

VkPipelineCreationFeedback feedbackSince(uint64_t start, bool wasInCache) {
    VkPipelineCreationFeedback feedback{VK_PIPELINE_CREATION_FEEDBACK_VALID_BIT, deviceTime() - start};
    if (wasInCache)
        feedback.flags |= VK_PIPELINE_CREATION_FEEDBACK_APPLICATION_PIPELINE_CACHE_HIT_BIT;
    return feedback;
}

/// Adds the shaders to one pipeline, and gives the application its feedback.
class StageBuilder {
public:
    template <class Info>
    StageBuilder(Device& device, PipelineCache* cache, const Info& info)
        : device_(device), cache_(cache), flags_(flagsOf(info)), layout_(info.layout),
          feedback_(findInChain<VkPipelineCreationFeedbackCreateInfo>(info.pNext)) {
        if (feedback_) {
            *feedback_->pPipelineCreationFeedback = {};
            std::fill_n(feedback_->pPipelineStageCreationFeedbacks, feedback_->pipelineStageCreationFeedbackCount,
                        VkPipelineCreationFeedback{});
        }
    }

    void add(Pipeline& pipeline, const VkPipelineShaderStageCreateInfo& stage, uint32_t index) {
        pipeline.shader(stage.stage) = make(stage, index).shader;
    }

    StageResult make(const VkPipelineShaderStageCreateInfo& stage, uint32_t index) {
        const uint64_t start = deviceTime();
        const StageRequest request{codeOf(stage),
                                   stage.stage,
                                   stage.pName,
                                   stage.pSpecializationInfo,
                                   layout_ ? &from<PipelineLayout>(layout_)->resources : nullptr,
                                   stage.pNext,
                                   cache_,
                                   !(flags_ & VK_PIPELINE_CREATE_FAIL_ON_PIPELINE_COMPILE_REQUIRED_BIT),
                                   (flags_ & VK_PIPELINE_CREATE_VIEW_INDEX_FROM_DEVICE_INDEX_BIT) != 0};
        StageResult result = makeStage(device_, request);
        (result.wasInCache ? hits_ : misses_)++;
        if (feedback_ && index < feedback_->pipelineStageCreationFeedbackCount)
            feedback_->pPipelineStageCreationFeedbacks[index] = feedbackSince(start, result.wasInCache);
        return result;
    }

    void finish() const {
        if (feedback_)
            *feedback_->pPipelineCreationFeedback = feedbackSince(start_, hits_ > 0 && misses_ == 0);
    }

private:
    Device& device_;
    PipelineCache* cache_;
    VkPipelineCreateFlags2 flags_;
    VkPipelineLayout layout_;
    const VkPipelineCreationFeedbackCreateInfo* feedback_;
    uint64_t start_ = deviceTime();
    uint32_t hits_ = 0;
    uint32_t misses_ = 0;
};

void build(Pipeline& pipeline, StageBuilder& stages, const VkComputePipelineCreateInfo& info) {
    stages.add(pipeline, info.stage, 0);
}

void build(Pipeline& pipeline, StageBuilder& stages, const VkRayTracingPipelineCreateInfoKHR& info) {
    pipeline.rays = makeRayPipeline(info, flagsOf(info), [&](uint32_t i) { return stages.make(info.pStages[i], i); });
}

void readFeedbackLoop(Pipeline& pipeline, const VkGraphicsPipelineCreateInfo& info, bool hasState) {
    const VkPipelineCreateFlags2 flags = flagsOf(info);
    if (flags & VK_PIPELINE_CREATE_COLOR_ATTACHMENT_FEEDBACK_LOOP_BIT_EXT)
        pipeline.feedbackLoopAspects |= VK_IMAGE_ASPECT_COLOR_BIT;
    if (flags & VK_PIPELINE_CREATE_DEPTH_STENCIL_ATTACHMENT_FEEDBACK_LOOP_BIT_EXT)
        pipeline.feedbackLoopAspects |= VK_IMAGE_ASPECT_DEPTH_BIT | VK_IMAGE_ASPECT_STENCIL_BIT;
    for (uint32_t i = 0; hasState && info.pDynamicState && i < info.pDynamicState->dynamicStateCount; i++)
        if (info.pDynamicState->pDynamicStates[i] == VK_DYNAMIC_STATE_ATTACHMENT_FEEDBACK_LOOP_ENABLE_EXT)
            pipeline.hasDynamicFeedbackLoop = true;
}

void link(Pipeline& pipeline, const Pipeline& library) {
    pipeline.state.merge(library.state);
    pipeline.feedbackLoopAspects |= library.feedbackLoopAspects;
    pipeline.hasDynamicFeedbackLoop |= library.hasDynamicFeedbackLoop;
    for (size_t i = 0; i < pipeline.shaders.size(); i++)
        if (library.shaders[i])
            pipeline.shaders[i] = shareStage(library.shaders[i]);
}

void build(Pipeline& pipeline, StageBuilder& stages, const VkGraphicsPipelineCreateInfo& info) {
    const auto* libraries = findInChain<VkPipelineLibraryCreateInfoKHR>(info.pNext);
    const uint32_t libraryCount = libraries ? libraries->libraryCount : 0;
    for (uint32_t i = 0; i < libraryCount; i++)
        link(pipeline, *from<Pipeline>(libraries->pLibraries[i]));

    const bool isLibrary = flagsOf(info) & VK_PIPELINE_CREATE_LIBRARY_BIT_KHR;
    VkGraphicsPipelineLibraryFlagsEXT parts = isLibrary || libraryCount > 0 ? 0 : allPipelineParts;
    if (const auto* stated = findInChain<VkGraphicsPipelineLibraryCreateInfoEXT>(info.pNext))
        parts = stated->flags;
    const VkShaderStageFlags wanted = readFixedFunction(info, parts, pipeline.state);
    for (uint32_t i = 0; wanted && i < info.stageCount; i++)
        if (info.pStages[i].stage & wanted)
            stages.add(pipeline, info.pStages[i], i);
    readFeedbackLoop(pipeline, info, parts != 0);

    if (isLibrary)
        return;
    for (const VkShaderStageFlagBits stage : graphicsStages)
        pipeline.state.values.shader(stage) = pipeline.shader(stage).get();
    pipeline.state.includeShaders();
    pipeline.state.includeFeedbackLoop(pipeline.feedbackLoopAspects, pipeline.hasDynamicFeedbackLoop);
}

template <class Info>
VkResult createPipelines(VkDevice device, VkPipelineCache cache, std::span<const Info> infos,
                         const VkAllocationCallbacks* callbacks, VkPipeline* pipelines) {
    std::fill_n(pipelines, infos.size(), VK_NULL_HANDLE);
    VkResult overall = VK_SUCCESS;
    for (size_t i = 0; i < infos.size(); i++) {
        try {
            StageBuilder stages(*from<Device>(device), from<PipelineCache>(cache), infos[i]);
            create<Pipeline>(device, callbacks, &pipelines[i]);
            build(*from<Pipeline>(pipelines[i]), stages, infos[i]);
            stages.finish();
        } catch (...) {
            destroy<Pipeline>(device, std::exchange(pipelines[i], VK_NULL_HANDLE), callbacks);
            const VkResult result = resultOfException();
            overall = overall < VK_SUCCESS ? overall : result;
            if (flagsOf(infos[i]) & VK_PIPELINE_CREATE_EARLY_RETURN_ON_FAILURE_BIT)
                break;
        }
    }
    return overall;
}

} // namespace

std::shared_ptr<execution::BoundShader>& Pipeline::shader(VkShaderStageFlagBits stage) {
    const auto index = static_cast<size_t>(std::countr_zero(static_cast<uint32_t>(stage)));
    if (index >= shaders.size())
        throw Error(formatText("shader stage 0x%x is not a stage of this device", stage));
    return shaders[index];
}

void Pipeline::setName(std::string_view name) {
    for (const auto& shader : shaders)
        if (shader)
            shader->setName(name);
    for (size_t i = 0; rays && i < rays->shaders.size(); i++)
        rays->shaders[i]->setName(name);
}

VkResult vkCreateGraphicsPipelines(VkDevice device, VkPipelineCache cache, uint32_t count,
                                   const VkGraphicsPipelineCreateInfo* infos, const VkAllocationCallbacks* callbacks,
                                   VkPipeline* pipelines) {
    return createPipelines(device, cache, std::span(infos, count), callbacks, pipelines);
}

VkResult vkCreateComputePipelines(VkDevice device, VkPipelineCache cache, uint32_t count,
                                  const VkComputePipelineCreateInfo* infos, const VkAllocationCallbacks* callbacks,
                                  VkPipeline* pipelines) {
    return createPipelines(device, cache, std::span(infos, count), callbacks, pipelines);
}

VkResult vkCreateRayTracingPipelinesKHR(VkDevice device, VkDeferredOperationKHR operation, VkPipelineCache cache,
                                        uint32_t count, const VkRayTracingPipelineCreateInfoKHR* infos,
                                        const VkAllocationCallbacks* callbacks, VkPipeline* pipelines) {
    return runOrDefer(operation,
                      [=] { return createPipelines(device, cache, std::span(infos, count), callbacks, pipelines); });
}

void vkDestroyPipeline(VkDevice device, VkPipeline pipeline, const VkAllocationCallbacks* callbacks) {
    destroy<Pipeline>(device, pipeline, callbacks);
}

} // namespace extrema::icd
