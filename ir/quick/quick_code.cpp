#include "ir/quick/quick_code.hpp"

#include <algorithm>
#include <atomic>
#include <cerrno>

#include "base/arena.hpp"
#include "base/settings.hpp"
#include "ir/quick/generator.hpp"
#include "ir/runtime/diagnostics.hpp"

namespace extrema::ir {

std::unique_ptr<QuickCode> QuickCode::make(const std::string& name, const Lowered& lowered) {
    static std::atomic<bool> denied;
    if (settings().isa == Isa::Baseline || lowered.function.lanes != defaultLanes || denied)
        return nullptr;
    const quick::Generator generator(lowered, settings().isa == Isa::Avx512);
    const size_t poolBytes = alignUp(generator.pool().size(), 64);
    auto code = std::make_unique<QuickCode>();
    code->pages_ = quick::CodePages(poolBytes + generator.code().size());
    if (code->pages_.data() == nullptr)
        return nullptr;
    code->entry_ = code->pages_.data() + poolBytes;
    code->start_ = code->entry_ + generator.start();
    code->frame_ = {generator.frameBytes(), generator.hasBarriers()};
    std::ranges::copy(generator.pool(), code->pages_.data());
    std::ranges::copy(std::as_bytes(generator.code()), code->entry_);
    if (!code->pages_.seal()) {
        if (errno != ENOMEM && !denied.exchange(true))
            warnOfSlowerTier("executable memory is denied");
        return nullptr;
    }
    nameForPerf(name + ", quick", code->entry_, generator.code().size());
    return code;
}

bool QuickCode::run(const void* arguments, uint32_t instances, std::byte* frames, uint64_t& work) const {
    return frame_.run(arguments, instances, frames, start_, [&](const void* at, std::byte* frame) {
        work += reinterpret_cast<quick::Entry>(entry_)(frame, pages_.data(), at);
    });
}

} // namespace extrema::ir
