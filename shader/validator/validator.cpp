// SPIRV-Tools is large and full of relocations, so it lives in a module that only EXTREMA_DEBUG=validate loads.
#include <cstdio>
#include <type_traits>

#include <spirv-tools/libspirv.hpp>

#include "shader/validator/interface.hpp"

extern "C" [[gnu::visibility("default")]] bool extremaValidateSpirv(const uint32_t* words, size_t count, char* message,
                                                                    size_t capacity) {
    spvtools::SpirvTools tools(SPV_ENV_VULKAN_1_3);
    tools.SetMessageConsumer([&](spv_message_level_t level, const char*, const spv_position_t&, const char* text) {
        if (level <= SPV_MSG_ERROR)
            std::snprintf(message, capacity, "%s", text);
    });
    spvtools::ValidatorOptions options;
    options.SetScalarBlockLayout(true);
    options.SetWorkgroupScalarBlockLayout(true);
    options.SetAllowLocalSizeId(true);
    return tools.Validate(words, count, options);
}

static_assert(std::is_same_v<decltype(&extremaValidateSpirv), extrema::shader::ValidatorFunction>);
