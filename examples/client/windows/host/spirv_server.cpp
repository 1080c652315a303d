// spirv_server COMMAND...: runs the command, compiles shaders for it meanwhile, and ends with its status.
#include <spawn.h>
#include <sys/wait.h>
#include <unistd.h>

#include <cstdio>
#include <cstring>

#include "examples/client/windows/spirv_request.hpp"

using namespace client;
namespace fs = std::filesystem;

namespace {

std::string answer(const std::string& message) {
    SpirvRequest request{};
    try {
        const std::string source = message.substr(sizeof request);
        std::memcpy(&request, message.data(), sizeof request);
        const Spirv words = request.isAssembly ? assembleSpirv(source, request.options.minorVersion)
                                               : compileGlsl(request.stage, source, request.options);
        return static_cast<char>(SpirvReply::Words) +
               std::string(reinterpret_cast<const char*>(words.data()), words.size() * sizeof words[0]);
    } catch (const std::exception& error) {
        return static_cast<char>(SpirvReply::Log) + std::string(error.what());
    }
}

int serve(const fs::path& folder, char** command) {
    pid_t child = 0;
    if (const int error = posix_spawnp(&child, command[0], nullptr, nullptr, command, environ)) {
        std::fprintf(stderr, "spirv_server: %s: %s\n", command[0], std::strerror(error));
        return 127;
    }
    int status = 0;
    for (; waitpid(child, &status, WNOHANG) == 0; usleep(1000))
        for (fs::path path : fs::directory_iterator(folder))
            if (path.extension() == ".request") {
                const std::string reply = answer(takeFile(path));
                postFile(path.replace_extension(".reply"), reply);
            }
    return WIFEXITED(status) ? WEXITSTATUS(status) : 128 + WTERMSIG(status);
}

} // namespace

int main(int count, char** arguments) {
    std::string folder = fs::temp_directory_path() / "extrema-spirv-XXXXXX";
    if (count < 2 || mkdtemp(folder.data()) == nullptr) {
        std::fprintf(stderr, "spirv_server: %s\n", count < 2 ? "it needs a command" : std::strerror(errno));
        return 2;
    }
    // Wine shows the host's files as this drive.
    setenv(spirvFolderVariable, ("Z:" + folder).c_str(), 1);
    const int status = serve(folder, arguments + 1);
    fs::remove_all(folder);
    return status;
}
