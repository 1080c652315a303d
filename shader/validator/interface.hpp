// The one function that the validator's module exports.
#pragma once

#include <cstddef>
#include <cstdint>

namespace extrema::shader {

constexpr const char* validatorModuleName = "libextrema_validator.so";
constexpr const char* validatorFunctionName = "extremaValidateSpirv";

enum class Verdict : uint8_t {
    Valid,
    Invalid,
    TooNew, ///< SPIRV-Tools stopped at a rule that Vulkan has since lifted, or at a capability that is newer.
};

/// Unless the module is valid, it writes the reason, cut to fit, into `message`.
using ValidatorFunction = Verdict (*)(const uint32_t* words, size_t count, char* message, size_t capacity);

} // namespace extrema::shader
