#include "shader/operations/clock.hpp"

#include "base/os/clock.hpp"

namespace extrema::shader {

void defineClockResult(Context& context, Instruction instruction, ir::ULong now) {
    if (context.type(instruction[1]).scalars == 1)
        return context.defineResult(instruction, {now.value});
    const auto low = ir::to<ir::UInt>(now);
    const auto high = ir::to<ir::UInt>(now >> 32U);
    context.defineResult(instruction, {low.value, high.value});
}

ir::ULong emitClockRead() {
    return ir::callHost([](uint64_t, uint64_t, uint64_t) { return os::monotonicNanoseconds(); }, 0);
}

} // namespace extrema::shader
