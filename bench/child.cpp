#include "bench/child.hpp"

#include <cerrno>
#include <cstring>
#include <stdexcept>
#include <string>

#include <sys/wait.h>
#include <unistd.h>

namespace bench {

File writeInChild(const std::function<void(std::FILE*)>& body) {
    std::fflush(nullptr);
    File file(std::tmpfile(), std::fclose);
    const pid_t child = file ? fork() : -1;
    if (child < 0)
        throw std::runtime_error(std::string("cannot start a process: ") + std::strerror(errno));
    if (child == 0) {
        try {
            body(file.get());
        } catch (const std::exception& error) {
            std::fprintf(stderr, "%s\n", error.what());
            _exit(1);
        }
        _exit(std::fflush(file.get()) == 0 ? 0 : 1);
    }
    int status = 0;
    waitpid(child, &status, 0);
    if (status != 0)
        throw std::runtime_error(WIFSIGNALED(status) ? strsignal(WTERMSIG(status)) : "a child process failed");
    std::rewind(file.get());
    return file;
}

void writeBytes(std::FILE* file, const void* data, size_t size) {
    if (size != 0 && std::fwrite(data, size, 1, file) != 1)
        throw std::runtime_error("cannot write a temporary file");
}

void readBytes(std::FILE* file, void* data, size_t size) {
    if (size != 0 && std::fread(data, size, 1, file) != 1)
        throw std::runtime_error("a child process left its result unfinished");
}

} // namespace bench
