#include "raster/fragment/late_tests.hpp"

#include "raster/fragment/inputs.hpp"
#include "raster/fragment/interpolation.hpp"

namespace extrema::raster {

using namespace ir;
namespace slot = shader::slot;

std::array<PacketBuffer::Word, 2> exportsOf(const shader::Interface& interface) {
    const auto kindOf = [&](uint32_t slot) {
        return interface.outputs[slot] ? PacketBuffer::Word::Stored : PacketBuffer::Word::Zero;
    };
    return {kindOf(slot::fragDepth), kindOf(slot::stencilReference)};
}

void makeLateTests(const shader::Interface& interface, const FragmentKey& key, const PacketGroup& group,
                   const LateOperands& operands, const Variable<UInt>& samplesPassed) {
    group.forEachPacket(key, [&](UInt index, const Pixels& pixels, UInt /*covered*/) {
        const UInt shaded = operands.outputs.get(index)[0];
        ifThen(any(shaded != 0U), [&] {
            const std::vector<UInt> inputs = operands.inputs.get(index);
            const std::vector<UInt> exports = operands.exports.get(index);
            const DepthPlane plane({inputs.begin() + input::depthPlane, DepthPlane::wordCount});
            const Variable<UInt> coverage(shaded);
            forEachSample(key, group.sample, shaded, [&](UInt sample, Mask covered) {
                const SubPixel at = Interpolator(key, pixels).samplePosition(sample);
                const Float depth = interface.outputs[slot::fragDepth] ? as<Float>(exports[0]) : plane.at(at[0], at[1]);
                const UInt reference = interface.outputs[slot::stencilReference] ? exports[1] : UInt();
                const Mask passed =
                    emitDepthStencilTests(key.lateTests, pixels, plane, sample, covered, depth, reference);
                coverage.set(select(passed, coverage.get(), coverage.get() & ~(UInt(1U) << sample)));
                samplesPassed.set(samplesPassed.get() + popCount(maskToBits(passed)));
            });
            operands.outputs.put(index, std::array{coverage.get()});
        });
    });
}

} // namespace extrema::raster
