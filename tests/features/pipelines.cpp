// The ways to give a pipeline its shaders.
#include "tests/features/helpers.hpp"

namespace features {
namespace {

const Spirv& tripling() {
    static const Spirv code = compileGlsl(VK_SHADER_STAGE_COMPUTE_BIT,
                                          "layout(binding = 0) buffer B { uint word; }; void main() { word *= 3; }");
    return code;
}

VkShaderModuleCreateInfo triplingInfo() {
    return {VK_STRUCTURE_TYPE_SHADER_MODULE_CREATE_INFO, nullptr, 0, tripling().size() * 4, tripling().data()};
}

Owned<VkPipelineCache> makeCache(VkPipelineCacheCreateFlags flags = 0) {
    return create(device(), VkPipelineCacheCreateInfo{VK_STRUCTURE_TYPE_PIPELINE_CACHE_CREATE_INFO, nullptr, flags},
                  vkCreatePipelineCache, vkDestroyPipelineCache);
}

struct Outcome {
    VkResult result;
    VkPipelineCreationFeedbackFlags feedback;
};

/// Makes a pipeline from a stage without a module, and checks that it triples, if there is one.
Outcome makeAndRun(const void* stageNext, VkPipelineCache cache, VkPipelineCreateFlags flags = 0) {
    const Buffer buffer(device(), Words{5});
    const DescriptorSet set(device(), {storageBuffer(buffer)});
    Pipeline pipeline{VK_PIPELINE_BIND_POINT_COMPUTE, makePipelineLayout(device(), {set.layout()})};
    VkPipelineCreationFeedback feedback{};
    const VkPipelineCreationFeedbackCreateInfo request{VK_STRUCTURE_TYPE_PIPELINE_CREATION_FEEDBACK_CREATE_INFO,
                                                       nullptr, &feedback};
    const VkComputePipelineCreateInfo info{
        VK_STRUCTURE_TYPE_COMPUTE_PIPELINE_CREATE_INFO,
        &request,
        flags,
        {VK_STRUCTURE_TYPE_PIPELINE_SHADER_STAGE_CREATE_INFO, stageNext, 0, VK_SHADER_STAGE_COMPUTE_BIT, {}, "main"},
        pipeline.layout};
    VkPipeline handle = VK_NULL_HANDLE;
    const VkResult result = vkCreateComputePipelines(device(), cache, 1, &info, nullptr, &handle);
    REQUIRE((handle != VK_NULL_HANDLE) == (result == VK_SUCCESS));
    if (result == VK_SUCCESS) {
        pipeline.handle = {device(), handle, vkDestroyPipeline};
        run(device(), [&](Commands& commands) {
            commands.bind(pipeline, {set});
            commands.dispatch(1);
        });
        CHECK(buffer.read<uint32_t>() == Words{15});
    }
    return {result, feedback.flags};
}

} // namespace

TEST_CASE("An identifier stands for its module once a cache has it, also after a merge",
          "[VK_EXT_shader_module_identifier][shaderModuleIdentifier][VK_EXT_pipeline_creation_cache_control]"
          "[pipelineCreationCacheControl][VK_EXT_pipeline_creation_feedback]") {
    const VkShaderModuleCreateInfo code = triplingInfo();
    VkShaderModuleIdentifierEXT ofCode{VK_STRUCTURE_TYPE_SHADER_MODULE_IDENTIFIER_EXT};
    VkShaderModuleIdentifierEXT ofModule = ofCode;
    CALL(vkGetShaderModuleCreateInfoIdentifierEXT, device(), &code, &ofCode);
    CALL(vkGetShaderModuleIdentifierEXT, device(), makeShaderModule(device(), VK_SHADER_STAGE_COMPUTE_BIT, tripling()),
         &ofModule);
    CHECK(std::ranges::equal(ofCode.identifier, ofModule.identifier));

    const VkPipelineShaderStageModuleIdentifierCreateInfoEXT identifier{
        VK_STRUCTURE_TYPE_PIPELINE_SHADER_STAGE_MODULE_IDENTIFIER_CREATE_INFO_EXT, nullptr, ofCode.identifierSize,
        ofCode.identifier};
    constexpr VkPipelineCreateFlags withoutCompiling = VK_PIPELINE_CREATE_FAIL_ON_PIPELINE_COMPILE_REQUIRED_BIT;
    const auto cache = makeCache(VK_PIPELINE_CACHE_CREATE_EXTERNALLY_SYNCHRONIZED_BIT);
    const auto merged = makeCache(VK_PIPELINE_CACHE_CREATE_INTERNALLY_SYNCHRONIZED_MERGE_BIT_KHR);
    CHECK(makeAndRun(&identifier, cache, withoutCompiling).result == VK_PIPELINE_COMPILE_REQUIRED);
    CHECK(makeAndRun(&code, cache).feedback == VK_PIPELINE_CREATION_FEEDBACK_VALID_BIT);
    check(vkMergePipelineCaches(device(), merged, 1, cache.address()));
    const Outcome hit = makeAndRun(&identifier, merged, withoutCompiling);
    CHECK(hit.result == VK_SUCCESS);
    CHECK((hit.feedback & VK_PIPELINE_CREATION_FEEDBACK_APPLICATION_PIPELINE_CACHE_HIT_BIT) != 0);
}

TEST_CASE("Libraries link in steps, and their shaders meet by location",
          "[VK_KHR_pipeline_library][VK_EXT_graphics_pipeline_library][graphicsPipelineLibrary]") {
    const auto library = [](VkGraphicsPipelineLibraryFlagsEXT parts, GraphicsInfo info) {
        const VkGraphicsPipelineLibraryCreateInfoEXT subset{VK_STRUCTURE_TYPE_GRAPHICS_PIPELINE_LIBRARY_CREATE_INFO_EXT,
                                                            const_cast<void*>(info.next), parts};
        info.colorFormats = {wordFormat};
        info.flags = VK_PIPELINE_CREATE_LIBRARY_BIT_KHR | VK_PIPELINE_CREATE_RETAIN_LINK_TIME_OPTIMIZATION_INFO_BIT_EXT;
        info.next = &subset;
        return makeGraphicsPipeline(device(), info);
    };
    const auto listOf = [](const std::vector<VkPipeline>& libraries) {
        return VkPipelineLibraryCreateInfoKHR{VK_STRUCTURE_TYPE_PIPELINE_LIBRARY_CREATE_INFO_KHR, nullptr,
                                              uint32_t(libraries.size()), libraries.data()};
    };
    const Pipeline vertex = library(
        VK_GRAPHICS_PIPELINE_LIBRARY_PRE_RASTERIZATION_SHADERS_BIT_EXT,
        {.vertex = covering("a = 3; b = 4;", "layout(location = 0) out int a; layout(location = 5) out int b;")});
    const std::vector<VkPipeline> inner{vertex};
    const auto innerList = listOf(inner);
    const Pipeline geometry =
        library(VK_GRAPHICS_PIPELINE_LIBRARY_VERTEX_INPUT_INTERFACE_BIT_EXT, {.vertex = {}, .next = &innerList});
    // One library serves fragment shaders that read different outputs.
    for (const auto& [location, expected] : {std::pair{"0", 3U}, {"5", 4U}}) {
        const Pipeline fragments =
            library(VK_GRAPHICS_PIPELINE_LIBRARY_FRAGMENT_SHADER_BIT_EXT |
                        VK_GRAPHICS_PIPELINE_LIBRARY_FRAGMENT_OUTPUT_INTERFACE_BIT_EXT,
                    {.vertex = {},
                     .fragment = writing("v", std::string("layout(location = ") + location + ") flat in int v;")});
        const std::vector<VkPipeline> outer{geometry, fragments};
        const auto outerList = listOf(outer);
        CHECK(paint({1, 1},
                    {.vertex = {}, .flags = VK_PIPELINE_CREATE_LINK_TIME_OPTIMIZATION_BIT_EXT, .next = &outerList}) ==
              Words{expected});
    }
}

} // namespace features
