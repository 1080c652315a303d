#include "base/os/file.hpp"

#include <fcntl.h>
#include <sys/mman.h>
#include <sys/stat.h>
#include <unistd.h>

namespace extrema::os {

Stream openFile(const std::string& path, const char* mode) {
    const char closedOnExec[] = {mode[0], 'e', '\0'};
    return Stream(std::fopen(path.c_str(), closedOnExec));
}

bool createNewFile(const std::string& path) {
    return Stream(std::fopen(path.c_str(), "wxe")) != nullptr;
}

void makeFolders(const std::string& path) {
    for (size_t end = 0; end != std::string::npos;) {
        end = path.find_first_of('/', end + 1);
        mkdir(path.substr(0, end).c_str(), 0777);
    }
}

int createSharedMemory(const char* name, uint64_t bytes) {
    const int file = memfd_create(name, MFD_CLOEXEC);
    if (file < 0 || ftruncate(file, static_cast<off_t>(bytes)) == 0)
        return file;
    close(file);
    return -1;
}

uint64_t sizeOfFile(int file) {
    struct stat status {};
    return fstat(file, &status) == 0 ? static_cast<uint64_t>(status.st_size) : 0;
}

int duplicateFile(int file) {
    return fcntl(file, F_DUPFD_CLOEXEC, 0);
}

void closeFile(int file) {
    close(file);
}

} // namespace extrema::os
