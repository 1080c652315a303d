#include "examples/client/spirv.hpp"

#include <mutex>
#include <stdexcept>

#include <glslang/Public/ResourceLimits.h>
#include <glslang/Public/ShaderLang.h>
#include <glslang/SPIRV/GlslangToSpv.h>
#include <spirv-tools/libspirv.hpp>

namespace client {
namespace {

EShLanguage languageOf(VkShaderStageFlagBits stage) {
    switch (stage) {
    case VK_SHADER_STAGE_VERTEX_BIT: return EShLangVertex;
    case VK_SHADER_STAGE_TESSELLATION_CONTROL_BIT: return EShLangTessControl;
    case VK_SHADER_STAGE_TESSELLATION_EVALUATION_BIT: return EShLangTessEvaluation;
    case VK_SHADER_STAGE_GEOMETRY_BIT: return EShLangGeometry;
    case VK_SHADER_STAGE_TASK_BIT_EXT: return EShLangTask;
    case VK_SHADER_STAGE_MESH_BIT_EXT: return EShLangMesh;
    case VK_SHADER_STAGE_FRAGMENT_BIT: return EShLangFragment;
    case VK_SHADER_STAGE_RAYGEN_BIT_KHR: return EShLangRayGen;
    case VK_SHADER_STAGE_ANY_HIT_BIT_KHR: return EShLangAnyHit;
    case VK_SHADER_STAGE_CLOSEST_HIT_BIT_KHR: return EShLangClosestHit;
    case VK_SHADER_STAGE_MISS_BIT_KHR: return EShLangMiss;
    case VK_SHADER_STAGE_INTERSECTION_BIT_KHR: return EShLangIntersect;
    case VK_SHADER_STAGE_CALLABLE_BIT_KHR: return EShLangCallable;
    default: return EShLangCompute;
    }
}

glslang::EShTargetClientVersion vulkanVersionFor(uint32_t minorVersion) {
    if (minorVersion >= 6)
        return glslang::EShTargetVulkan_1_3;
    if (minorVersion >= 4)
        return glslang::EShTargetVulkan_1_2;
    return minorVersion >= 1 ? glslang::EShTargetVulkan_1_1 : glslang::EShTargetVulkan_1_0;
}

struct Glslang {
    Glslang() { glslang::InitializeProcess(); }
    ~Glslang() { glslang::FinalizeProcess(); }
    std::mutex mutex;
};

} // namespace

Spirv compileGlsl(VkShaderStageFlagBits stage, const std::string& source, const GlslOptions& options) {
    static Glslang process;
    const std::lock_guard lock(process.mutex);
    const std::string text = source.find("#version") == std::string::npos ? "#version 460\n#line 1\n" + source : source;
    const char* const strings[] = {text.c_str()};
    const EShLanguage language = languageOf(stage);
    glslang::TShader shader(language);
    shader.setStrings(strings, 1);
    shader.setEnvInput(glslang::EShSourceGlsl, language, glslang::EShClientVulkan, 100);
    shader.setEnvClient(glslang::EShClientVulkan, vulkanVersionFor(options.minorVersion));
    shader.setEnvTarget(glslang::EShTargetSpv,
                        static_cast<glslang::EShTargetLanguageVersion>(1U << 16 | options.minorVersion << 8));
    const auto messages = static_cast<EShMessages>(EShMsgSpvRules | EShMsgVulkanRules);
    if (!shader.parse(GetDefaultResources(), 460, false, messages))
        throw std::runtime_error(shader.getInfoLog() + source);
    glslang::TProgram program;
    program.addShader(&shader);
    if (!program.link(messages))
        throw std::runtime_error(program.getInfoLog() + source);

    glslang::TIntermediate& tree = *program.getIntermediate(language);
    if (options.debugInfo || options.nonSemanticInfo) {
        tree.setSourceFile("shader.glsl");
        tree.addSourceText(text.data(), text.size());
    }
    glslang::SpvOptions spirvOptions;
    spirvOptions.generateDebugInfo = options.debugInfo || options.nonSemanticInfo;
    spirvOptions.emitNonSemanticShaderDebugInfo = spirvOptions.emitNonSemanticShaderDebugSource =
        options.nonSemanticInfo;
    Spirv words;
    glslang::GlslangToSpv(tree, words, &spirvOptions);
    return words;
}

Spirv assembleSpirv(const std::string& text, uint32_t minorVersion) {
    spvtools::SpirvTools tools(SPV_ENV_UNIVERSAL_1_6);
    std::string log;
    tools.SetMessageConsumer(
        [&](spv_message_level_t, const char*, const spv_position_t& position, const char* message) {
            log += "line " + std::to_string(position.line + 1) + ": " + message + "\n";
        });
    Spirv words;
    if (!tools.Assemble(text, &words))
        throw std::runtime_error(log);
    words[1] = 1U << 16 | minorVersion << 8;
    return words;
}

} // namespace client
