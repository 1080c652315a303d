// SPIR-V from GLSL and from assembly. Errors in the source throw std::runtime_error with the tool's log.
#pragma once

#include <string>
#include <vector>

#include "base/vulkan.hpp"

namespace client {

using Spirv = std::vector<uint32_t>;

struct GlslOptions {
    /// The module is SPIR-V 1.<minorVersion>.
    uint32_t minorVersion = 5;
    /// Emit OpLine, and the source text.
    bool debugInfo = false;
    /// Emit those as NonSemantic.Shader.DebugInfo.100 instead.
    bool nonSemanticInfo = false;
};

/// A source without a #version line is version 460.
Spirv compileGlsl(VkShaderStageFlagBits stage, const std::string& source, const GlslOptions& options = {});

/// Does not validate, so that a test can make a malformed module.
Spirv assembleSpirv(const std::string& text, uint32_t minorVersion = 5);

} // namespace client
