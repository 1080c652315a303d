#include "icd/resource/sparse_memory.hpp"

#include <algorithm>
#include <cinttypes>

#include "base/arena.hpp"
#include "base/lasting.hpp"
#include "base/os/file.hpp"
#include "base/os/process.hpp"
#include "base/os/remapping.hpp"
#include "formats/sparse/block_map.hpp"
#include "icd/core/object.hpp"
#include "icd/resource/sparse_resource.hpp"

namespace extrema::icd {

class SparseFile {
public:
    SparseFile(int descriptor, bool isExternal) : descriptor(descriptor), isExternal_(isExternal) {
        if (descriptor < 0) {
            logError("sparse memory needs a file descriptor, and the process has none left");
            throw Failure{VK_ERROR_OUT_OF_DEVICE_MEMORY};
        }
    }
    ~SparseFile() { os::closeFile(descriptor); }
    SparseFile(const SparseFile&) = delete;
    SparseFile& operator=(const SparseFile&) = delete;

    /// Otherwise another process may be using its contents, as a parent does after a fork.
    bool isPrivate() const { return !isExternal_ && owner_ == os::processId(); }

    const int descriptor;
    uint64_t size = 0; ///< No part is used twice: an offset has bits to spare, and a freed part takes no memory.

private:
    const bool isExternal_;
    const uint32_t owner_ = os::processId();
};

namespace {

struct SparseHeap {
    std::mutex mutex;
    std::weak_ptr<SparseFile> file;
    int64_t mappings = 0;
};

Lasting<SparseHeap> sparseHeap;

} // namespace

std::mutex& sparseMutex() {
    return sparseHeap->mutex;
}

void countMappings(int64_t change) {
    static const uint64_t limit = os::mappingLimit();
    const auto share = static_cast<int64_t>(limit - limit / 4);
    if (change > 0 && sparseHeap->mappings + change > share) {
        logError("sparse resources would need over %" PRId64 " mappings, three quarters of vm.max_map_count", share);
        throw Failure{VK_ERROR_OUT_OF_DEVICE_MEMORY};
    }
    sparseHeap->mappings += change;
}

SparseMemory::SparseMemory(uint64_t bytes) {
    const std::lock_guard lock(sparseMutex());
    file_ = sparseHeap->file.lock();
    if (!file_ || !file_->isPrivate())
        sparseHeap->file = file_ = std::make_shared<SparseFile>(os::createSharedMemory("extrema-sparse", 0), false);
    fileOffset_ = file_->size;
    const uint64_t end = fileOffset_ + alignUp(bytes, formats::sparseBlockBytes);
    if (!os::growFile(file_->descriptor, end))
        throw Failure{VK_ERROR_OUT_OF_DEVICE_MEMORY};
    file_->size = end;
    map(bytes);
}

SparseMemory::SparseMemory(uint64_t bytes, int file)
    : file_(std::make_shared<SparseFile>(os::duplicateFile(file), true)) {
    const std::lock_guard lock(sparseMutex());
    map(bytes);
}

void SparseMemory::map(uint64_t bytes) {
    pages_ = os::Pages::reserve(alignUp(bytes, os::pageSize()));
    if (!pages_ || !mapAt(pages_.data(), 0, pages_.size()))
        throw Failure{VK_ERROR_OUT_OF_DEVICE_MEMORY};
    countMappings(1);
}

SparseMemory::~SparseMemory() {
    for (const auto& [user, blocks] : users_) {
        // The lock goes first, since the resource's destructor takes it.
        const std::shared_ptr<SparseResource> resource = user.lock();
        const std::lock_guard lock(sparseMutex());
        if (resource)
            resource->unbindFrom({pages_.data(), pages_.size()}, blocks.first, blocks.end);
    }
    if (file_->isPrivate())
        os::releaseFilePart(file_->descriptor, fileOffset_, pages_.size());
    const std::lock_guard lock(sparseMutex());
    countMappings(-1);
}

bool SparseMemory::mapAt(std::byte* address, uint64_t offset, uint64_t bytes) const {
    return os::mapFileAt(address, bytes, file_->descriptor, fileOffset_ + offset);
}

void SparseMemory::addUser(const std::shared_ptr<SparseResource>& resource, uint64_t first, uint64_t count) {
    if (!users_.contains(resource))
        std::erase_if(users_, [](const auto& user) { return user.first.expired(); });
    Blocks& blocks = users_.try_emplace(resource, Blocks{first, first + count}).first->second;
    blocks = {std::min(blocks.first, first), std::max(blocks.end, first + count)};
}

} // namespace extrema::icd
