#include "base/os/file.hpp"

#include "base/os/windows/text.hpp"

namespace extrema::os {

Stream openFile(const std::string& path, const char* mode) {
    return Stream(_wfopen(widen(path).c_str(), (widen(mode) + L"bN").c_str()));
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
