#include "shader/validation.hpp"

#include <algorithm>
#include <string>

#include "base/log.hpp"
#include "base/os/module.hpp"
#include "shader/validator/interface.hpp"

namespace extrema::shader {

namespace {

ValidatorFunction openValidator() {
    std::string failure = "its module is not this driver's";
    void* module = os::openOwnModule(validatorModuleName, failure);
    void* function = module != nullptr ? os::findSymbol(module, validatorFunctionName) : nullptr;
    if (function == nullptr)
        logWarning("shaders are not validated, since there is no validator: %s", printable(failure).c_str());
    return reinterpret_cast<ValidatorFunction>(function);
}

} // namespace

void validateModule(std::span<const uint32_t> code) {
    static const ValidatorFunction validate = openValidator();
    char buffer[2048] = "";
    const Verdict verdict = validate ? validate(code.data(), code.size(), buffer, sizeof buffer) : Verdict::Valid;
    if (verdict == Verdict::Valid)
        return;
    std::string message = buffer;
    std::replace(message.begin(), message.end(), '\n', ' ');
    message.erase(message.find_last_not_of(' ') + 1);
    if (verdict == Verdict::TooNew)
        return logWarning("a shader is only partly validated, since it is newer than SPIRV-Tools: %s",
                          printable(message).c_str());
    throw Error("SPIR-V validator: " + printable(message));
}

} // namespace extrema::shader
