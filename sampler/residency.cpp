// The instruction runs as it is on an image that holds one where the real one is unbound, and zero elsewhere. So just
// the texels that have weight count, in each level and each anisotropic tap.
#include "sampler/residency.hpp"

#include "sampler/filtering/cubic.hpp"
#include "sampler/sampling.hpp"

namespace extrema::sampler {

Texel sampledResidency(const Context& context) {
    Context unbound = context;
    unbound.format = formats::describe(VK_FORMAT_R32_SFLOAT);
    unbound.operands.reference = {};
    State& state = unbound.state;
    state.swizzle = 0;
    state.border = static_cast<uint32_t>(Border::TransparentBlack);
    state.convertsYcbcr = 0;
    // An average takes other anisotropic taps than a maximum does, but negative weights might cancel.
    if (!context.averages() || isEverCubic(state))
        state.reductionMode = VK_SAMPLER_REDUCTION_MODE_MAX;
    if (context.operation.method == Method::Gather)
        return gather(unbound);

    UInt code = sample(unbound)[0];
    state.linearMagnification = state.linearMinification = state.linearChroma;
    for (uint32_t plane = 1; plane < context.format.planeCount; ++plane) {
        unbound.plane = context.viewField<Pointer>(offsetof(View, chromaPlanes) + (plane - 1) * sizeof(void*));
        code = code | sample(unbound)[0];
    }
    return {code};
}

} // namespace extrema::sampler
