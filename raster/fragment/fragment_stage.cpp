#include "raster/fragment/fragment_stage.hpp"

namespace extrema::raster {

using namespace ir;
using shader::Interpolation;
using shader::SystemValue;
namespace slot = shader::slot;

namespace {

template <class T>
T drawField(size_t offset) {
    return loadConstant<T>(argument<Pointer>(offsetof(TileArguments, draw)), offset);
}

} // namespace

FragmentStage::FragmentStage(const shader::Interface& interface, const FragmentKey& key, const Pixels& pixels,
                             UInt covered, UInt sample)
    : interface_(interface), key_(key), pixels_(pixels), interpolator_(key, pixels), covered_(covered), sample_(sample),
      initialCoverage_(sample.present() ? covered & UInt(1U) << sample : covered), coverage_(initialCoverage_),
      position_(sample.present() ? interpolator_.samplePosition(sample) : Interpolator::centre()),
      inputs_(generatedSlot + 2), outputs_(slot::count) {
    loadInputs();
    for (uint32_t index = 0; index < slot::count; ++index)
        if (interface.outputs[index])
            outputs_[index].emplace(index == slot::sampleMask  ? UInt(UINT32_MAX)
                                    : index == slot::fragDepth ? systemValue(SystemValue::FragCoord, 2)
                                                               : UInt(0U));
}

/// Everything is loaded behind one branch, and what the shader turns out not to use is dropped as dead code.
void FragmentStage::loadInputs() {
    std::vector<uint32_t> slots{generatedSlot, generatedSlot + 1};
    bool usesCentroid = false;
    for (uint32_t index = 0; index < slot::count; ++index) {
        if (interface_.inputs[index]) {
            slots.push_back(index);
            usesCentroid = usesCentroid || interface_.sampling[index] == shader::Sampling::Centroid;
        }
    }
    usesCentroid = usesCentroid && key_.samples > 1 && !sample_.present();

    // A first draw waits for this, so the commonest shaders skip what would only be dropped again.
    const bool needsPlane =
        key_.testsAreLate != 0 || interface_.systemValues != 0 || interface_.outputs[slot::fragDepth];

    const std::vector<UInt> words = pixels_.either([&](bool isBlock) {
        std::vector<UInt> loaded =
            needsPlane ? DepthPlane::load(pixels_, isBlock) : std::vector(DepthPlane::wordCount, UInt(0U));
        Interpolator::Weights weights = interpolator_.weigh(position_, isBlock);
        Interpolator::Weights atCentroid =
            usesCentroid ? interpolator_.weigh(interpolator_.centroid(covered_), isBlock) : weights;
        const auto idOf = [&](uint32_t quad) { return pixels_.triangleWord(quad, offsetof(Triangle, primitiveId)); };
        loaded.insert(loaded.end(),
                      {pixels_.position(0, isBlock), pixels_.position(1, isBlock), as<UInt>(weights.inverseW),
                       interface_.uses(SystemValue::PrimitiveId) ? Pixels::perQuad(isBlock, idOf) : UInt(0U)});
        for (const uint32_t index : slots) {
            const bool generated = index >= generatedSlot;
            const bool centroid = !generated && interface_.sampling[index] == shader::Sampling::Centroid;
            loaded.push_back(interpolator_.interpolate(
                index, generated ? Interpolation::NoPerspective : interface_.interpolation[index],
                centroid ? atCentroid : weights, isBlock));
        }
        return loaded;
    });
    depthPlane_.emplace(words);
    auto next = words.begin() + DepthPlane::wordCount;
    for (UInt* word : {&pixel_[0], &pixel_[1], &inverseW_, &primitiveId_})
        *word = *next++;
    for (const uint32_t index : slots)
        inputs_[index] = *next++;
}

Pointer FragmentStage::resources() {
    return drawField<Pointer>(offsetof(Draw, resources));
}

UInt FragmentStage::systemValue(SystemValue value, uint32_t component) {
    const UInt flags = depthPlane_->flags;
    switch (value) {
    case SystemValue::FragCoord:
        if (component < 2) {
            const auto origin = argument<Int>(offsetof(TileArguments, origin) + size_t{4} * component);
            return as<UInt>(to<Float>(as<Int>(pixel_[component]) + origin) + position_[component]);
        }
        return component == 2 ? as<UInt>(depthPlane_->at(position_[0], position_[1])) : inverseW_;
    case SystemValue::FrontFacing: return ~flags & triangle_flags::backFacing;
    case SystemValue::PointCoord: return inputs_[generatedSlot + component];
    case SystemValue::PrimitiveId: return primitiveId_;
    case SystemValue::SampleId: return sample_.present() ? sample_ : UInt(0U);
    case SystemValue::SamplePosition: return as<UInt>(position_.at(component));
    case SystemValue::SampleMask: return initialCoverage_;
    case SystemValue::ViewIndex: return key_.multiview != 0 ? drawField<UInt>(offsetof(Draw, view)) : UInt(0U);
    case SystemValue::Layer:
        return key_.layered != 0 ? (flags >> triangle_flags::layerShift) - systemValue(SystemValue::ViewIndex, 0)
                                 : UInt(0U);
    case SystemValue::ViewportIndex: return (flags >> triangle_flags::viewportShift) % maxViewports;
    default: return Stage::systemValue(value, component);
    }
}

UInt FragmentStage::loadInput(uint32_t slot, UInt /*vertex*/) {
    return inputs_.at(slot).present() ? inputs_[slot] : UInt(0U);
}

UInt FragmentStage::loadOutput(uint32_t slot, UInt /*vertex*/) {
    return outputs_.at(slot) ? outputs_[slot]->get() : UInt(0U);
}

void FragmentStage::storeOutput(uint32_t slot, UInt /*vertex*/, UInt word) {
    if (outputs_.at(slot))
        outputs_[slot]->set(word);
}

UInt FragmentStage::interpolate(uint32_t slot, shader::InterpolateAt where, UInt x, UInt y) {
    const SubPixel at = where == shader::InterpolateAt::Centroid ? interpolator_.centroid(initialCoverage_)
                        : where == shader::InterpolateAt::Sample ? interpolator_.samplePosition(x)
                                                                 : SubPixel{as<Float>(x) + 0.5F, as<Float>(y) + 0.5F};
    return interpolator_.interpolate(slot, interface_.interpolation.at(slot), at);
}

void FragmentStage::demote() {
    coverage_.set(0U);
}

Mask FragmentStage::isHelper() {
    return coverage_.get() == 0U;
}

} // namespace extrema::raster
