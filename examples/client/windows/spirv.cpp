#include <windows.h>

#include <cstring>

#include "examples/client/windows/spirv_request.hpp"

namespace client {
namespace {

namespace fs = std::filesystem;

Spirv askServer(const SpirvRequest& request, const std::string& source) {
    const char* folder = std::getenv(spirvFolderVariable);
    if (folder == nullptr)
        throw std::runtime_error("on Windows a client compiles shaders only under spirv_server: see docs/windows.md");
    // No two running threads have the same number.
    fs::path path = fs::path(folder) / std::to_string(GetCurrentThreadId());
    fs::remove(path.replace_extension(".reply"));
    postFile(path.replace_extension(".request"),
             std::string(reinterpret_cast<const char*>(&request), sizeof request) + source);
    for (path.replace_extension(".reply"); !fs::exists(path); Sleep(1))
        if (!fs::exists(folder))
            throw std::runtime_error("spirv_server has ended");
    const std::string reply = takeFile(path);
    if (reply.at(0) != static_cast<char>(SpirvReply::Words))
        throw std::runtime_error(reply.substr(1));
    Spirv words(reply.size() / sizeof(uint32_t));
    std::memcpy(words.data(), &reply[1], words.size() * sizeof(uint32_t));
    return words;
}

} // namespace

Spirv compileGlsl(VkShaderStageFlagBits stage, const std::string& source, const GlslOptions& options) {
    return askServer({false, stage, options}, source);
}

Spirv assembleSpirv(const std::string& text, uint32_t minorVersion) {
    return askServer({.isAssembly = true, .options = {.minorVersion = minorVersion}}, text);
}

} // namespace client
