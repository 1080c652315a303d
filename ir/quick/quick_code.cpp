#include "ir/quick/quick_code.hpp"

#include <sys/mman.h>

#include <algorithm>
#include <atomic>
#include <cerrno>
#include <cstring>

#include "base/arena.hpp"
#include "base/settings.hpp"
#include "ir/quick/generator.hpp"
#include "ir/runtime/diagnostics.hpp"

namespace extrema::ir {

std::unique_ptr<QuickCode> QuickCode::make(const std::string& name, const Lowered& lowered) {
    static std::atomic<bool> denied;
    if (settings().isa != Isa::Avx512 || lowered.function.lanes != defaultLanes || denied)
        return nullptr;
    const quick::Generator generator(lowered);
    const size_t poolBytes = alignUp(generator.pool().size(), 64);
    auto code = std::make_unique<QuickCode>();
    code->bytes_ = poolBytes + generator.code().size();
    void* pages = mmap(nullptr, code->bytes_, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS | MAP_POPULATE, -1, 0);
    if (pages == MAP_FAILED)
        return nullptr;
    code->pages_ = static_cast<std::byte*>(pages);
    code->entry_ = code->pages_ + poolBytes;
    code->start_ = code->entry_ + generator.start();
    code->frame_ = {generator.frameBytes(), generator.hasBarriers()};
    std::ranges::copy(generator.pool(), code->pages_);
    std::ranges::copy(std::as_bytes(generator.code()), code->entry_);
    if (mprotect(pages, code->bytes_, PROT_READ | PROT_EXEC) != 0) {
        if (errno != ENOMEM && !denied.exchange(true))
            warnOfSlowerTier("executable memory is denied");
        return nullptr;
    }
    nameForPerf("quick " + name, code->entry_, generator.code().size());
    return code;
}

QuickCode::~QuickCode() {
    if (pages_ != nullptr)
        munmap(pages_, bytes_);
}

bool QuickCode::run(const void* arguments, uint32_t instances, std::byte* frames, uint64_t& work) const {
    return frame_.run(arguments, instances, frames, start_, [&](const void* at, std::byte* frame) {
        work += reinterpret_cast<quick::Entry>(entry_)(frame, pages_, at);
    });
}

} // namespace extrema::ir
