#include "ir/runtime/switch_watch.hpp"

namespace extrema::ir {
namespace {

/// A smaller function is compiled soon enough as it is.
constexpr size_t minSize = 1500;

thread_local uint64_t lastRead = 0;

uint64_t noteBits(uint64_t bits, uint64_t /*unused*/, uint64_t /*unused*/) {
    return lastRead = bits;
}

/// Runs on several threads would otherwise take the cache line from each other.
void include(std::atomic<uint64_t>& seen, uint64_t bits) {
    if ((bits & ~seen.load(std::memory_order_relaxed)) != 0)
        seen.fetch_or(bits, std::memory_order_relaxed);
}

} // namespace

std::unique_ptr<SwitchWatch> SwitchWatch::make(const Function& function) {
    std::vector<Value> switches = function.code.size() >= minSize ? findSwitches(function) : std::vector<Value>();
    return switches.empty() ? nullptr : std::make_unique<SwitchWatch>(function, std::move(switches));
}

SwitchWatch::SwitchWatch(const Function& function, std::vector<Value> switches)
    : switches_(std::move(switches)),
      reader_("switches", [&] { callHost(noteBits, emitSwitches(function, switches_)); }, {.tier = Tier::Quick}) {}

uint64_t SwitchWatch::read(const void* arguments) {
    reader_.run(arguments);
    include(wereOn_, lastRead);
    include(wereOff_, ~lastRead);
    return lastRead;
}

Assumption SwitchWatch::assumption() const {
    const uint64_t on = wereOn_.load(std::memory_order_relaxed);
    const uint64_t mask = on ^ wereOff_.load(std::memory_order_relaxed);
    return {mask, on & mask};
}

} // namespace extrema::ir
