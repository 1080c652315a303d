#include "base/os/file.hpp"

#include <fcntl.h>
#include <io.h>
#include <sys/stat.h>

#include "base/os/windows/text.hpp"

namespace extrema::os {

Stream openFile(const std::string& path, const char* mode) {
    return Stream(_wfopen(widen(path).c_str(), (widen(mode) + L"bN").c_str()));
}

bool createNewFile(const std::string& path) {
    const int file = _wopen(widen(path).c_str(), _O_CREAT | _O_EXCL | _O_WRONLY | _O_NOINHERIT, _S_IREAD | _S_IWRITE);
    return file >= 0 && _close(file) == 0;
}

void makeFolders(const std::string& path) {
    for (size_t end = 0; end != std::string::npos;) {
        end = path.find_first_of("/\\", end + 1);
        CreateDirectoryW(widen(path.substr(0, end)).c_str(), nullptr);
    }
}

// Windows has no descriptors to share memory by, and the driver does not offer the extension that needs them.

int createSharedMemory(const char* /*name*/, uint64_t /*bytes*/) {
    return -1;
}

uint64_t sizeOfFile(int /*file*/) {
    return 0;
}

int duplicateFile(int /*file*/) {
    return -1;
}

void closeFile(int /*file*/) {}

} // namespace extrema::os
