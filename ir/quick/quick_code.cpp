#include "ir/quick/quick_code.hpp"

#include <atomic>
#include <cstring>

#include "base/arena.hpp"
#include "base/settings.hpp"
#include "ir/quick/machine_code.hpp"
#include "ir/runtime/diagnostics.hpp"

namespace extrema::ir {
namespace {

quick::MachineCode generate(const Lowered& lowered) {
#if defined(__aarch64__)
    return quick::neon::generate(lowered);
#else
    return quick::x86::generate(lowered, settings().isa == Isa::Avx512);
#endif
}

} // namespace

std::unique_ptr<QuickCode> QuickCode::make(const std::string& name, const Lowered& lowered) {
    static std::atomic<bool> denied;
    if (!abilitiesOf(settings().isa).hasQuickCode || denied)
        return nullptr;
    const quick::MachineCode made =
        lowered.function.lanes == defaultLanes ? generate(lowered) : generate(halveLanes(lowered));
    if (made.code.empty())
        return nullptr;
    const size_t poolBytes = alignUp(made.pool.size(), 64);
    auto code = std::make_unique<QuickCode>();
    code->pages_ = quick::CodePages(poolBytes + made.code.size());
    if (code->pages_.data() == nullptr)
        return nullptr;
    std::byte* const entry = code->pages_.data() + poolBytes;
    code->entry_ = reinterpret_cast<quick::Entry>(entry);
    code->start_ = entry + made.start;
    code->frame_ = made.frame;
    std::memcpy(code->pages_.data(), made.pool.data(), made.pool.size());
    std::memcpy(entry, made.code.data(), made.code.size());
    if (const os::Sealing sealing = code->pages_.seal(); sealing != os::Sealing::Done) {
        if (sealing == os::Sealing::Denied && !denied.exchange(true))
            warnOfSlowerTier("executable memory is denied");
        return nullptr;
    }
    nameForPerf(name + ", quick", entry, made.code.size());
    return code;
}

} // namespace extrema::ir
