#include "sampler/general.hpp"

namespace extrema::sampler {
namespace {

constexpr uint32_t entryMask = (1U << State::entryBits) - 1;

/// The field of the key in which `mask` has bits.
UInt fieldOf(const Context& context, const State& mask) {
    const auto shift = static_cast<uint64_t>(std::countr_zero(mask.key()));
    if (!context.state.isGeneral)
        return static_cast<uint32_t>((context.state.key() & mask.key()) >> shift);
    const ir::ULong key = context.viewField<ir::ULong>(EXTREMA_FIELD(View, key)) |
                          context.samplerField<ir::ULong>(EXTREMA_FIELD(Sampler, key));
    return ir::to<UInt>((key & mask.key()) >> shift);
}

} // namespace

ir::GeneralKey generalKeyOf(bool compares, uint64_t key) {
    const State state = State::fromKey(key);
    const bool isPlain = state.format != 0 && !state.convertsYcbcr && !state.unnormalized && !state.isSparse &&
                         !state.cubicMagnification && !state.cubicMinification;
    if (!isPlain || formats::allFormats()[state.format - 1].isInteger())
        return {};
    const State ignored{.swizzle = 0xfff,
                        .hasLevels = 1,
                        .baseLevelIsHidden = 1,
                        .linearMagnification = 1,
                        .linearMinification = 1,
                        .linearMipmaps = 1,
                        .addressModes = 0x1ff,
                        .border = 3,
                        .compareOp = compares ? 0U : 7U,
                        .nonSeamless = 1,
                        .marksWrites = 1,
                        .isSliced = 1,
                        .isGeneral = 1,
                        .isBgra = 1};
    return {(key & ~ignored.key()) | State{.isGeneral = 1}.key(), ~ignored.key()};
}

void completeGeneralState(Context& context) {
    State& state = context.state;
    state.hasLevels = state.linearMagnification = state.linearMinification = state.linearMipmaps = 1;
    uint32_t modes = 0;
    for (uint32_t axis = 0; axis < 3; ++axis)
        modes |= uint32_t{VK_SAMPLER_ADDRESS_MODE_CLAMP_TO_BORDER} << (axis * State::entryBits);
    state.addressModes = modes;
    // The identity, with the components that the format lacks substituted.
    uint32_t swizzle = 0;
    for (uint32_t component = 0; component < 4; ++component) {
        const Source missing = component == 3 ? Source::One : Source::Zero;
        const bool exists = context.format.components[component].bits != 0;
        swizzle |= (exists ? component : static_cast<uint32_t>(missing)) << (component * State::entryBits);
    }
    state.swizzle = swizzle;
}

Mask hasFlag(const Context& context, const State& flag) {
    return context.state.isGeneral ? fieldOf(context, flag) != 0U : Mask((context.state.key() & flag.key()) != 0);
}

UInt addressModeOf(const Context& context, uint32_t axis) {
    if (context.isSeamlessCube())
        return uint32_t{VK_SAMPLER_ADDRESS_MODE_CLAMP_TO_EDGE};
    return fieldOf(context, {.addressModes = entryMask << (axis * State::entryBits)});
}

UInt borderOf(const Context& context) {
    return fieldOf(context, {.border = 3});
}

Mask swapsRedAndBlue(const Context& context) {
    return context.state.isGeneral && context.format.blockBytes == 4 ? hasFlag(context, {.isBgra = 1}) : Mask(false);
}

UInt swizzleOf(const Context& context) {
    return fieldOf(context, {.swizzle = 0xfff});
}

} // namespace extrema::sampler
