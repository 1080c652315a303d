#include "raster/fragment/fragment_stage.hpp"

#include "raster/fragment/inputs.hpp"

namespace extrema::raster {

using namespace ir;
using shader::SystemValue;
namespace slot = shader::slot;

namespace {

template <class T>
T drawField(ir::OffsetOf<T> offset) {
    return loadConstant<T>(argument<Pointer>(EXTREMA_FIELD(TileArguments, draw)), offset);
}

} // namespace

FragmentStage::FragmentStage(const shader::Interface& interface, const FragmentKey& key, const Pixels& pixels,
                             UInt covered, UInt sample, std::span<const UInt> inputs)
    : interface_(interface), key_(key), interpolator_(key, pixels), sample_(sample),
      initialCoverage_(sample.present() ? covered & UInt(1U) << sample : covered), coverage_(initialCoverage_),
      position_(interpolator_.shadingPosition(sample)),
      depthPlane_(inputs.subspan(input::depthPlane)), pixel_{inputs[input::pixel], inputs[input::pixel + 1]},
      inverseW_(inputs[input::inverseW]), primitiveId_(inputs[input::primitiveId]),
      inputs_(generatedSlot + generatedSlots), outputs_(slot::count) {
    auto next = inputs.begin() + input::firstSlot;
    for (const uint32_t index : inputSlots(interface))
        inputs_[index] = *next++;
    for (uint32_t index = 0; index < slot::count; ++index)
        if (interface.outputs[index])
            outputs_[index].emplace(index == slot::sampleMask  ? UInt(UINT32_MAX)
                                    : index == slot::fragDepth ? systemValue(SystemValue::FragCoord, 2)
                                                               : UInt(0U));
}

Pointer FragmentStage::resources() {
    return drawField<Pointer>(EXTREMA_FIELD(Draw, resources));
}

UInt FragmentStage::systemValue(SystemValue value, uint32_t component) {
    const UInt flags = depthPlane_.flags;
    switch (value) {
    case SystemValue::FragCoord:
        if (component < 2) {
            const auto origin = argument<Int>(offsetof(TileArguments, origin) + size_t{4} * component);
            return as<UInt>(to<Float>(as<Int>(pixel_[component]) + origin) + position_[component]);
        }
        return component == 2 ? as<UInt>(depthPlane_.at(position_[0], position_[1])) : inverseW_;
    case SystemValue::FrontFacing: return ~flags & triangle_flags::backFacing;
    case SystemValue::PointCoord: return inputs_[generatedSlot + component];
    case SystemValue::PrimitiveId: return primitiveId_;
    case SystemValue::SampleId: return sample_.present() ? sample_ : UInt(0U);
    case SystemValue::SamplePosition: return as<UInt>(position_.at(component));
    case SystemValue::ShadingRate: return 0U;
    case SystemValue::SampleMask: return initialCoverage_;
    case SystemValue::ViewIndex: return key_.multiview != 0 ? drawField<UInt>(EXTREMA_FIELD(Draw, view)) : UInt(0U);
    case SystemValue::Layer:
        return key_.layered != 0 ? (flags >> triangle_flags::layerShift) - systemValue(SystemValue::ViewIndex, 0)
                                 : UInt(0U);
    default: return Stage::systemValue(value, component);
    }
}

UInt FragmentStage::loadInput(uint32_t slot, UInt vertex) {
    if (vertex.present())
        return loadPerVertexInput(key_, slot, vertex, inputs_);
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
