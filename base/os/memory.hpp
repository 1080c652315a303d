// Pages of memory, and how much of it the process may have.
#pragma once

#include <cstddef>
#include <cstdint>
#include <utility>

namespace extrema::os {

size_t pageSize();

/// Whole pages that the process has mapped. They start as zeros. Each way of making them gives none on failure.
class Pages {
public:
    /// Readable and writable. Only the pages that are touched take memory, unless all are wanted `atOnce`.
    static Pages allocate(size_t bytes, bool atOnce = false);

    /// Addresses alone: a part must be committed before it is touched.
    static Pages reserve(size_t bytes);

    /// The first bytes of a file from createSharedMemory(), which may be closed afterwards.
    static Pages share(int file, size_t bytes);

    Pages() = default;
    Pages(Pages&& other) noexcept : data_(std::exchange(other.data_, nullptr)), size_(std::exchange(other.size_, 0)) {}
    Pages& operator=(Pages other) noexcept {
        std::swap(data_, other.data_);
        std::swap(size_, other.size_);
        return *this;
    }
    ~Pages();

    explicit operator bool() const { return data_ != nullptr; }
    std::byte* data() const { return data_; }
    size_t size() const { return size_; }

private:
    Pages(void* data, size_t size) : data_(static_cast<std::byte*>(data)), size_(data != nullptr ? size : 0) {}

    std::byte* data_ = nullptr;
    size_t size_ = 0;
};

// These take a part of some Pages that starts on a page.

/// Makes reserved pages readable and writable. False if there is no memory.
bool commitPages(void* start, size_t bytes);

/// Gives the memory back. The pages keep their addresses and their access, and their contents are undefined.
void discardPages(void* start, size_t bytes);

/// A hint. Huge pages are quicker to use, and slower to touch first.
void preferHugePages(void* start, size_t bytes, bool huge = true);

enum class Sealing : uint8_t { Done, OutOfMemory, Denied };

/// Makes written pages executable and no longer writable, and makes the processor see their instructions.
Sealing makeExecutable(void* start, size_t bytes);

/// In bytes. Each is the tightest of the machine's memory and the limits on the process: on Linux those of its
/// cgroups, RLIMIT_AS and RLIMIT_DATA.
struct MemoryFigures {
    uint64_t limit;     ///< What the process may have in all.
    uint64_t available; ///< What it can still take, without swapping.
};

/// Asks the system afresh, which may take some tens of microseconds.
MemoryFigures memoryFigures();

} // namespace extrema::os
