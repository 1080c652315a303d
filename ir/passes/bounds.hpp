#pragma once

#include "ir/typed.hpp"

namespace extrema::ir {

/// The Load or Store that a bounded access stands for, with the check in its mask. The operands are the current
/// builder's, into which the check is emitted.
inline Instruction withBoundsCheck(const Instruction& bounded) {
    const bool loads = isLoad(bounded.op);
    const UInt offset(bounded.operands[1]);
    const auto displacement = static_cast<uint32_t>(bounded.immediate);
    const Mask inside = fitsWithin(offset, displacement + bounded.bytes, UInt(bounded.size()));
    const Mask mask = inside & Mask(bounded.operands[2]);
    return {loads ? Op::Load : Op::Store,
            bounded.type,
            bounded.memory,
            bounded.bytes,
            {bounded.operands[0], (offset + displacement).value, mask.value, loads ? Value{} : bounded.operands[3]}};
}

} // namespace extrema::ir
