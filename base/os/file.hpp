// Files, and memory that another process can map. Paths are UTF-8.
#pragma once

#include <cstdint>
#include <cstdio>
#include <memory>
#include <optional>
#include <string>

namespace extrema::os {

struct CloseStream {
    void operator()(std::FILE* stream) const { std::fclose(stream); }
};
using Stream = std::unique_ptr<std::FILE, CloseStream>;

/// `mode` is "r", "w" or "a". The stream is binary, and a child process does not inherit it.
/// On failure it is null, and errno says why.
Stream openFile(const std::string& path, const char* mode);

/// Makes an empty file, unless there is one. On failure errno says why.
bool createNewFile(const std::string& path);
/// Makes a folder and those above it, as far as it can.
void makeFolders(const std::string& path);

/// Nothing if the file cannot be read, and errno then says why.
inline std::optional<std::string> readFile(const std::string& path) {
    const Stream stream = openFile(path, "r");
    if (!stream)
        return std::nullopt;
    std::string text;
    char block[4096];
    while (const size_t size = std::fread(block, 1, sizeof block, stream.get()))
        text.append(block, size);
    return std::ferror(stream.get()) != 0 ? std::nullopt : std::optional(std::move(text));
}

// Shared memory is named by a file descriptor. On a system without those, each of these fails.
#if defined(_WIN32)
constexpr bool hasSharedMemory = false;
#else
constexpr bool hasSharedMemory = true;
#endif

/// A file of zeros that has no path, for Pages::share(). Negative on failure.
int createSharedMemory(const char* name, uint64_t bytes);

/// Zero on failure.
uint64_t sizeOfFile(int file);

/// Negative on failure.
int duplicateFile(int file);

void closeFile(int file);

} // namespace extrema::os
