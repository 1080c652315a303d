// SPIRV-Tools is large and full of relocations, so it lives in a module that only EXTREMA_DEBUG=validate loads.
// This uses its C interface, which also suits a shared library from another compiler.
#include <cstdio>
#include <memory>
#include <string_view>
#include <type_traits>

#include <spirv-tools/libspirv.h>

#include "shader/validator/downgrade.hpp"
#include "shader/validator/interface.hpp"

namespace extrema::shader {
namespace {

#if defined(EXTREMA_VALIDATES_VULKAN_1_4)
constexpr spv_target_env environment = SPV_ENV_VULKAN_1_4;
#else
constexpr spv_target_env environment = SPV_ENV_VULKAN_1_3;
#endif

template <class Object>
auto own(Object* object, void (*destroy)(Object*)) {
    return std::unique_ptr<Object, void (*)(Object*)>(object, destroy);
}

/// All that the device's features allow.
void allowFeatures(spv_validator_options options) {
    spvValidatorOptionsSetScalarBlockLayout(options, true);
    spvValidatorOptionsSetWorkgroupScalarBlockLayout(options, true);
    spvValidatorOptionsSetAllowLocalSizeId(options, true);
#if defined(EXTREMA_VALIDATES_MAINTENANCE8)
    spvValidatorOptionsSetAllowOffsetTextureOperand(options, true);
#endif
#if defined(EXTREMA_VALIDATES_MAINTENANCE9)
    spvValidatorOptionsSetAllowVulkan32BitBitwise(options, true);
#endif
}

/// maintenance8 allows an Offset operand in any sampling instruction, and maintenance9 bit operations of any width.
/// A validator without those options refuses both.
bool isLiftedRule(std::string_view message) {
    return message.find("Image Operand Offset can only be used with") != std::string_view::npos ||
           message.find("Expected 32-bit int type for Base operand") != std::string_view::npos;
}

/// Such as untyped pointers or cooperative matrices, which change too many rules to be left out by downgrade(). The
/// translation refuses a capability that the driver does not know either.
bool isNewerCapability(std::string_view message) {
    return message.find("Invalid capability operand") != std::string_view::npos;
}

Verdict validate(std::span<const uint32_t> code, char* message, size_t capacity) {
    const auto context = own(spvContextCreate(environment), spvContextDestroy);
    const auto options = own(spvValidatorOptionsCreate(), spvValidatorOptionsDestroy);
    allowFeatures(options.get());
    spv_const_binary_t binary{code.data(), code.size()};
    spv_diagnostic written = nullptr;
    const spv_result_t result = spvValidateWithOptions(context.get(), options.get(), &binary, &written);
    const auto diagnostic = own(written, spvDiagnosticDestroy);
    if (result == SPV_SUCCESS)
        return Verdict::Valid;
    const char* reason = diagnostic ? diagnostic->error : "the module is not valid";
    std::snprintf(message, capacity, "%s", reason);
    return isLiftedRule(reason) || isNewerCapability(reason) ? Verdict::TooNew : Verdict::Invalid;
}

} // namespace

extern "C" [[gnu::visibility("default")]] Verdict extremaValidateSpirv(const uint32_t* words, size_t count,
                                                                       char* message, size_t capacity) {
    // Any SPIRV-Tools that knows Vulkan 1.4 knows all that downgrade() leaves out.
    if (environment == SPV_ENV_VULKAN_1_3)
        return validate(downgrade({words, count}), message, capacity);
    return validate({words, count}, message, capacity);
}

static_assert(std::is_same_v<decltype(&extremaValidateSpirv), ValidatorFunction>);

} // namespace extrema::shader
