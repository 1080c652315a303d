// General routines. One instruction of a bindless shader may meet hundreds of keys, of which none is ever worth
// compiling. A general routine serves all keys that differ only in swizzle, filters, address modes, border and
// the order of red and blue. It reads those as it runs, and gives the same bits.
//
// The steps of sampling ask for that state here. For an exact key the answers are constants, and choose() emits one
// arm.
#pragma once

#include "ir/routine.hpp"
#include "sampler/context.hpp"

namespace extrema::sampler {

/// For plain sampling of what is not a cube. Its mask is zero where no general routine serves.
ir::GeneralKey generalKeyOf(bool compares, uint64_t key);

/// The state of a general routine is the most demanding of those that it serves.
void completeGeneralState(Context& context);

/// These are uniform.
Mask hasFlag(const Context& context, const State& flag);
UInt addressModeOf(const Context& context, uint32_t axis);
UInt borderOf(const Context& context);
UInt swizzleOf(const Context& context);
Mask swapsRedAndBlue(const Context& context); ///< The view has blue where the routine's format has red.

inline Mask magnifiesLinearly(const Context& context) {
    return hasFlag(context, {.linearMagnification = 1});
}

inline Mask minifiesLinearly(const Context& context) {
    return hasFlag(context, {.linearMinification = 1});
}

/// A selection, which emits only the arm that a constant condition takes.
template <class Then, class Otherwise>
auto choose(Mask condition, const Then& then, const Otherwise& otherwise) -> decltype(then()) {
    if (const std::optional<uint64_t> bits = ir::Builder::current().constantBits(condition.value))
        return *bits != 0 ? then() : otherwise();
    const auto first = then();
    return select(condition, first, otherwise());
}

} // namespace extrema::sampler
