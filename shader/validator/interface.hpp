// The one function that the validator's module exports.
#pragma once

#include <cstddef>
#include <cstdint>

namespace extrema::shader {

constexpr const char* validatorModuleName = "libextrema_validator.so";
constexpr const char* validatorFunctionName = "extremaValidateSpirv";

/// True if the module is valid. Otherwise it writes the reason, cut to fit, into `message`.
using ValidatorFunction = bool (*)(const uint32_t* words, size_t count, char* message, size_t capacity);

} // namespace extrema::shader
