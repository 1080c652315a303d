#include "icd/pipeline/shader_module.hpp"

#include <cstring>

#include "base/log.hpp"

namespace extrema::icd {
namespace {

void identify(const Code& code, VkShaderModuleIdentifierEXT& identifier) {
    identifier.identifierSize = sizeof code.hash;
    std::memcpy(identifier.identifier, code.hash.data(), sizeof code.hash);
}

} // namespace

Code Code::of(const void* words, size_t bytes) {
    if (bytes % sizeof(uint32_t) != 0)
        throw Error(formatText("a SPIR-V module of %zu bytes is truncated: it ends within a word", bytes));
    return {{static_cast<const uint32_t*>(words), bytes / sizeof(uint32_t)}, hashBytes(words, bytes)};
}

VkResult vkCreateShaderModule(VkDevice device, const VkShaderModuleCreateInfo* info,
                              const VkAllocationCallbacks* callbacks, VkShaderModule* module) {
    return create<ShaderModule>(device, callbacks, module, Code::of(info->pCode, info->codeSize));
}

void vkDestroyShaderModule(VkDevice device, VkShaderModule module, const VkAllocationCallbacks* callbacks) {
    destroy<ShaderModule>(device, module, callbacks);
}

void vkGetShaderModuleIdentifierEXT(VkDevice, VkShaderModule module, VkShaderModuleIdentifierEXT* identifier) {
    identify(from<ShaderModule>(module)->code(), *identifier);
}

void vkGetShaderModuleCreateInfoIdentifierEXT(VkDevice, const VkShaderModuleCreateInfo* info,
                                              VkShaderModuleIdentifierEXT* identifier) {
    identify(Code::of(info->pCode, info->codeSize), *identifier);
}

} // namespace extrema::icd
