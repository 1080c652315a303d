#include "shader/validation.hpp"

#include <algorithm>
#include <string>

#include <dlfcn.h>

#include "base/log.hpp"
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
        return logLine("a shader is only partly validated, since it is newer than SPIRV-Tools: %s",
                       printable(message).c_str());
    throw Error("SPIR-V validator: " + printable(message));
}

} // namespace extrema::shader
