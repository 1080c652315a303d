#include "icd/pipeline/shader_object.hpp"

#include <algorithm>

#include "icd/core/guard.hpp"
#include "icd/descriptor/pipeline_layout.hpp"
#include "icd/device/device.hpp"
#include "icd/pipeline/shader_record.hpp"
#include "icd/pipeline/stage.hpp"

namespace extrema::icd {
namespace {

std::shared_ptr<execution::BoundShader> loadBinary(const VkShaderCreateInfoEXT& info) {
    std::span bytes(static_cast<const std::byte*>(info.pCode), info.codeSize);
    const std::optional<ShaderRecord> record = ShaderRecord::read(bytes);
    auto shader = record ? shader::Shader::deserialize(record->payload) : nullptr;
    if (!shader || shader->interface().stage != info.stage)
        throw Failure{VK_INCOMPATIBLE_SHADER_BINARY_EXT};
    return std::make_shared<execution::BoundShader>(std::move(shader));
}

std::shared_ptr<execution::BoundShader> translate(Device& device, const VkShaderCreateInfoEXT& info) {
    const PipelineLayout layout({info.pSetLayouts, info.setLayoutCount});
    const StageRequest request{Code::of(info.pCode, info.codeSize),
                               info.stage,
                               info.pName,
                               info.pSpecializationInfo,
                               &layout.resources,
                               info.pNext};
    return makeStage(device, request).shader;
}

} // namespace

VkResult vkCreateShadersEXT(VkDevice device, uint32_t count, const VkShaderCreateInfoEXT* infos,
                            const VkAllocationCallbacks* callbacks, VkShaderEXT* shaders) {
    std::fill_n(shaders, count, VK_NULL_HANDLE);
    try {
        for (uint32_t i = 0; i < count; i++) {
            const bool isBinary = infos[i].codeType == VK_SHADER_CODE_TYPE_BINARY_EXT;
            create<ShaderObject>(device, callbacks, &shaders[i],
                                 isBinary ? loadBinary(infos[i]) : translate(*from<Device>(device), infos[i]));
        }
    } catch (...) {
        const VkResult result = resultOfException();
        return result == VK_ERROR_UNKNOWN ? VK_ERROR_INITIALIZATION_FAILED : result;
    }
    return VK_SUCCESS;
}

void vkDestroyShaderEXT(VkDevice device, VkShaderEXT shader, const VkAllocationCallbacks* callbacks) {
    destroy<ShaderObject>(device, shader, callbacks);
}

VkResult vkGetShaderBinaryDataEXT(VkDevice, VkShaderEXT shader, size_t* size, void* data) {
    const std::vector<std::byte> payload = from<ShaderObject>(shader)->shader->shader().serialize();
    const ShaderRecord record{.payload = payload};
    if (data && *size < record.size()) {
        *size = 0;
        return VK_INCOMPLETE;
    }
    *size = record.size();
    if (data)
        record.write(static_cast<std::byte*>(data));
    return VK_SUCCESS;
}

} // namespace extrema::icd
