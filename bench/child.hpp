#pragma once

#include <cstdio>
#include <functional>
#include <memory>
#include <vector>

namespace bench {

using File = std::unique_ptr<std::FILE, int (*)(std::FILE*)>;

/// Runs `body` in a forked process, and returns the file that it wrote, from its start.
/// Throws std::runtime_error if the process fails.
File writeInChild(const std::function<void(std::FILE*)>& body);

/// These throw std::runtime_error too.
void writeBytes(std::FILE* file, const void* data, size_t size);
void readBytes(std::FILE* file, void* data, size_t size);

template <class T>
void writeVector(std::FILE* file, const std::vector<T>& items) {
    const size_t count = items.size();
    writeBytes(file, &count, sizeof count);
    writeBytes(file, items.data(), count * sizeof(T));
}

template <class T>
std::vector<T> readVector(std::FILE* file) {
    size_t count = 0;
    readBytes(file, &count, sizeof count);
    std::vector<T> items(count);
    readBytes(file, items.data(), count * sizeof(T));
    return items;
}

} // namespace bench
