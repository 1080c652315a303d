#include "raster/fragment/coarse_shading.hpp"

#include "raster/fragment/inputs.hpp"
#include "raster/fragment/runs.hpp"

namespace extrema::raster {
namespace {

using namespace ir;
using shader::InterpolateAt;
using shader::SystemValue;

UInt logSize(UInt rate, uint32_t axis) {
    return rate / (axis == 0 ? coarse::wide : coarse::tall) % 2U;
}

/// The lanes are laid out as ordinary quads, and a position is measured from the pixel that a lane would have in one.
struct CoarseFragments {
    CoarseFragments(const Interpolator& interpolator, UInt fragmentRate, UInt coverage) : rate(fragmentRate) {
        const SubPixel sample = interpolator.samplePosition(coverage % maxSamples);
        const Mask isPartial = (coverage & (coarse::covered | coarse::whole)) == coarse::covered;
        for (uint32_t axis = 0; axis < 2; ++axis) {
            const UInt pixel = (coverage >> (axis == 0 ? coarse::xShift : coarse::yShift)) % 2U;
            size[axis] = to<Float>(as<Int>(logSize(rate, axis) + 1U));
            corner[axis] = to<Float>(as<Int>((laneIndex() >> axis) & logSize(rate, axis)));
            centre[axis] = corner[axis] + 0.5F * size[axis];
            centroid[axis] = select(isPartial, corner[axis] + to<Float>(as<Int>(pixel)) + sample[axis], centre[axis]);
        }
    }

    UInt rate;
    SubPixel size;
    SubPixel corner;
    SubPixel centre;
    SubPixel centroid;
};

/// An ordinary stage, but for where its invocations are.
class CoarseStage final : public shader::Stage {
public:
    CoarseStage(const shader::Interface& interface, FragmentStage& pixels, const CoarseFragments& fragments)
        : interface_(interface), pixels_(pixels), fragments_(fragments) {}

    Pointer resources() override { return pixels_.resources(); }
    UInt loadInput(uint32_t slot, UInt vertex) override { return pixels_.loadInput(slot, vertex); }
    UInt loadOutput(uint32_t slot, UInt vertex) override { return pixels_.loadOutput(slot, vertex); }
    void storeOutput(uint32_t slot, UInt vertex, UInt word) override { pixels_.storeOutput(slot, vertex, word); }
    void demote() override { pixels_.demote(); }
    Mask isHelper() override { return pixels_.isHelper(); }

    UInt systemValue(SystemValue value, uint32_t component) override {
        const SubPixel& centre = fragments_.centre;
        if (value == SystemValue::ShadingRate)
            return fragments_.rate;
        if (value != SystemValue::FragCoord || component == 3)
            return pixels_.systemValue(value, component);
        if (component == 2)
            return as<UInt>(pixels_.depthPlane().at(centre[0], centre[1]));
        return as<UInt>(as<Float>(pixels_.systemValue(value, component)) + (centre[component] - 0.5F));
    }

    /// Offsets and sample positions are in units of the fragment's size.
    UInt interpolate(uint32_t slot, InterpolateAt where, UInt x, UInt y) override {
        SubPixel at = fragments_.centroid;
        if (where != InterpolateAt::Centroid) {
            at = where == InterpolateAt::Sample ? pixels_.interpolator().samplePosition(x)
                                                : SubPixel{as<Float>(x) + 0.5F, as<Float>(y) + 0.5F};
            for (uint32_t axis = 0; axis < 2; ++axis)
                at[axis] = fma(at[axis], fragments_.size[axis], fragments_.corner[axis]);
        }
        return pixels_.interpolator().interpolate(slot, interface_.interpolation.at(slot), at);
    }

private:
    const shader::Interface& interface_;
    FragmentStage& pixels_;
    const CoarseFragments& fragments_;
};

std::vector<uint32_t> outputSlotsOf(const shader::Interface& interface) {
    std::vector<uint32_t> slots;
    VertexLayout(interface.outputs).forEachSlot([&](uint32_t slot) { slots.push_back(slot); });
    return slots;
}

} // namespace

CoarseShading::CoarseShading(const execution::BoundShader& shader, const FragmentKey& key, const PacketGroup& group)
    : group_(group), replayed_{.outputs = shader.interface().outputs}, outputSlots_(outputSlotsOf(replayed_)),
      results_(std::vector(1 + outputSlots_.size(), PacketBuffer::Word::Stored)) {
    const shader::Interface& interface = shader.interface();
    forRange(0U, (group.count + 3U) / 4U, [&](UInt subgroup) {
        // Past the end of the group, a quad repeats the last, and covers nothing.
        const auto read = [&](uint32_t quad, uint32_t field) {
            return tagOf(min(subgroup * 4U + quad, group.count - 1U), field);
        };
        Pixels::Tags tags;
        for (uint32_t quad = 0; quad < 4; ++quad)
            tags[quad] = read(quad, coarse::tagQuad);
        const UInt rate = Pixels::perQuad(false, [&](uint32_t quad) { return read(quad, coarse::rateQuad); });
        const UInt bytes = Pixels::perQuad(false, [&](uint32_t quad) {
            return select(subgroup * 4U + quad < group.count, read(quad, coarse::coverageQuad), UInt(0U));
        });
        const UInt coverage = (bytes >> laneIndex() % 4U * 8U) & 0xffU;

        const Pixels pixels(false, tags, key.layered != 0);
        const CoarseFragments fragments(Interpolator(key, pixels), rate, coverage);
        FragmentStage stage(interface, key, pixels, coverage, {},
                            interpolateInputsAt(interface, key, pixels, fragments.centre, fragments.centroid));
        CoarseStage coarseStage(interface, stage, fragments);
        shader.shader().emit(coarseStage, shader);

        std::vector<UInt> words{select(stage.isHelper(), UInt(1U), UInt(0U))};
        for (const uint32_t slot : outputSlots_)
            words.push_back(stage.loadOutput(slot, {}));
        results_.put(subgroup, words);
    });
}

UInt CoarseShading::tagOf(UInt packet, uint32_t quad) const {
    return load<UInt>(argument<Pointer>(EXTREMA_FIELD(TileArguments, packets)),
                      ((group_.first + packet) * 4U + quad) * uint32_t{sizeof(Quad)} + uint32_t{offsetof(Quad, tag)});
}

void CoarseShading::replay(FragmentStage& stage, UInt packet) const {
    const UInt rate = tagOf(packet, coarse::rateQuad);
    const UInt column = (laneConstant([](uint32_t lane) { return laneX(lane); }) >> logSize(rate, 0)) % 2U;
    const UInt row = (laneConstant([](uint32_t lane) { return laneY(lane); }) >> logSize(rate, 1)) % 2U;
    const UInt source = packet % 4U * 4U + row * 2U + column;
    const std::vector<UInt> words = results_.get(packet / 4U);
    for (size_t index = 0; index < outputSlots_.size(); ++index)
        stage.storeOutput(outputSlots_[index], {}, shuffle(words[1 + index], source));
    ifThen(shuffle(words[0], source) != 0U, [&] { stage.demote(); });
}

} // namespace extrema::raster
