#include "transfer/programs.hpp"

#include <bit>

#include "base/lasting.hpp"

namespace extrema::transfer {

using formats::Format;
using formats::Packed;
using ir::UInt;

namespace {

Lasting<ir::ProgramCache> cache;

/// Masked accesses are slow on most hosts, so only a row's last span has a mask.
void withRowMask(UInt first, UInt width, FunctionRef<void(const ir::Access&)> body) {
    ir::ifThenElse(
        first + ir::laneCount() <= width, [&] { body({}); },
        [&] {
            body({ir::Memory::Mutable, first + ir::laneIndex() < width});
        });
}

} // namespace

execution::SharedProgram transferProgram(const TransferKey& key, FunctionRef<void()> emitter) {
    constexpr const char* names[] = {"clear", "resolve", "blit"};
    return cache->share(key, names[static_cast<uint32_t>(key.kind)], emitter);
}

Packed loadRow(const Format& format, ir::Pointer row, UInt first, UInt width) {
    const PackedVariable result;
    withRowMask(first, width, [&](const ir::Access& access) {
        if (std::has_single_bit(format.blockBytes))
            result.set(formats::loadPackedRun(format, {}, row, first * format.blockBytes, {}, access));
        else
            result.set(formats::loadPacked(format, row, (first + ir::laneIndex()) * format.blockBytes, access));
    });
    return result.get();
}

void storeRow(const Format& format, ir::Pointer row, UInt first, UInt width, const Packed& packed) {
    withRowMask(first, width, [&](const ir::Access& access) {
        if (std::has_single_bit(format.blockBytes))
            formats::storePackedRun(format, row, first * format.blockBytes, packed, {}, access);
        else
            formats::storePacked(format, row, (first + ir::laneIndex()) * format.blockBytes, packed, access);
    });
}

void forEachSpan(UInt width, FunctionRef<void(UInt)> body) {
    const uint32_t shift = std::countr_zero(ir::laneCount());
    const UInt spans = (width + (ir::laneCount() - 1)) >> shift;
    ir::forRange(0U, spans, [&](UInt span) { body(span << shift); });
}

Packed PackedVariable::get() const {
    return {words_[0].get(), words_[1].get(), words_[2].get(), words_[3].get()};
}

void PackedVariable::set(const Packed& packed) const {
    for (uint32_t index = 0; index < 4; ++index)
        words_[index].set(packed[index]);
}

} // namespace extrema::transfer
