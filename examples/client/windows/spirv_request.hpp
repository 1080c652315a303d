// Debian has no glslang or SPIRV-Tools for MinGW, so a client under Wine asks host/spirv_server.cpp, through files.
//
// It puts NAME.request, which is a SpirvRequest and then the source, in the folder that the variable names. The server
// answers with NAME.reply, which is a SpirvReply and then the words or the tool's log. Each is renamed into place.
#pragma once

#include <filesystem>
#include <fstream>
#include <stdexcept>

#include "examples/client/spirv.hpp"

namespace client {

constexpr const char* spirvFolderVariable = "EXTREMA_TEST_SPIRV_FOLDER";

struct SpirvRequest {
    bool isAssembly;
    VkShaderStageFlagBits stage;
    GlslOptions options;
};

enum class SpirvReply : char { Words, Log };

inline void postFile(const std::filesystem::path& path, const std::string& contents) {
    const std::filesystem::path draft = std::filesystem::path(path).replace_extension(".draft");
    if (!(std::ofstream(draft, std::ios::binary) << contents << std::flush))
        throw std::runtime_error("cannot write " + draft.string());
    // Wine looks at the new name after renaming, and reports a failure if the server has already taken the file.
    std::error_code error;
    std::filesystem::rename(draft, path, error);
    if (error && std::filesystem::exists(draft))
        throw std::filesystem::filesystem_error("cannot rename", draft, path, error);
}

inline std::string takeFile(const std::filesystem::path& path) {
    std::string contents(std::filesystem::file_size(path), '\0');
    std::ifstream(path, std::ios::binary).read(contents.data(), static_cast<std::streamsize>(contents.size()));
    std::filesystem::remove(path);
    return contents;
}

} // namespace client
