#include "shader/validation.hpp"

#include <algorithm>
#include <string>

#include <dlfcn.h>

#include "base/log.hpp"
#include "shader/spirv/capabilities.hpp"
#include "shader/validator/interface.hpp"

namespace extrema::shader {

namespace {

ValidatorFunction openValidator() {
    Dl_info driver{};
    std::string path;
    if (dladdr(reinterpret_cast<const void*>(&validateModule), &driver) != 0 && driver.dli_fname != nullptr)
        path = driver.dli_fname;
    path.erase(path.rfind('/') + 1);
    void* module = dlopen((path + validatorModuleName).c_str(), RTLD_NOW | RTLD_LOCAL);
    void* function = module != nullptr ? dlsym(module, validatorFunctionName) : nullptr;
    if (function == nullptr)
        logLine("shaders are not validated: %s", dlerror());
    return reinterpret_cast<ValidatorFunction>(function);
}

/// Whether the validator stopped at a capability that is newer than it is, and that the driver knows.
bool isTooNewToValidate(std::string_view message) {
    constexpr std::string_view prefix = "Invalid capability operand: ";
    return message.starts_with(prefix) &&
           isSupportedCapability(static_cast<uint32_t>(std::strtoul(message.data() + prefix.size(), nullptr, 10)));
}

} // namespace

void validateModule(std::span<const uint32_t> code) {
    static const ValidatorFunction validate = openValidator();
    char buffer[2048] = "";
    if (validate == nullptr || validate(code.data(), code.size(), buffer, sizeof buffer))
        return;
    std::string message = buffer;
    if (isTooNewToValidate(message))
        return logLine("a shader is not validated, since it is newer than SPIRV-Tools: %s", buffer);
    std::replace(message.begin(), message.end(), '\n', ' ');
    message.erase(message.find_last_not_of(' ') + 1);
    throw Error("SPIR-V validator: " + printable(message));
}

} // namespace extrema::shader
