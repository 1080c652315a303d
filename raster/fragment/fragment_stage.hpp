#pragma once

#include <optional>

#include "raster/fragment/interpolation.hpp"

namespace extrema::raster {

/// One invocation of the fragment shader in each lane.
class FragmentStage final : public shader::Stage {
public:
    /// `covered` has a bit for each sample that the triangle covers, `sample` is present under sample shading, and
    /// `inputs` come from loadInputs().
    FragmentStage(const shader::Interface& interface, const FragmentKey& key, const Pixels& pixels, ir::UInt covered,
                  ir::UInt sample, std::span<const ir::UInt> inputs);

    ir::Pointer resources() override;
    ir::UInt systemValue(shader::SystemValue value, uint32_t component) override;
    ir::UInt loadInput(uint32_t slot, ir::UInt vertex) override;
    ir::UInt loadOutput(uint32_t slot, ir::UInt vertex) override;
    void storeOutput(uint32_t slot, ir::UInt vertex, ir::UInt word) override;
    ir::UInt interpolate(uint32_t slot, shader::InterpolateAt where, ir::UInt x, ir::UInt y) override;
    void demote() override;
    ir::Mask isHelper() override;

    /// The samples that the invocation still stands for.
    const ir::Variable<ir::UInt>& coverage() const { return coverage_; }

    const Interpolator& interpolator() const { return interpolator_; }
    const DepthPlane& depthPlane() const { return depthPlane_; }

private:
    const shader::Interface& interface_;
    const FragmentKey& key_;
    Interpolator interpolator_;
    ir::UInt sample_;
    ir::UInt initialCoverage_;
    ir::Variable<ir::UInt> coverage_;
    SubPixel position_; ///< Where the invocation is shaded.

    DepthPlane depthPlane_;
    std::array<ir::UInt, 2> pixel_;
    ir::UInt inverseW_;
    ir::UInt primitiveId_;
    std::vector<ir::UInt> inputs_; ///< By slot.
    std::vector<std::optional<ir::Variable<ir::UInt>>> outputs_;
};

} // namespace extrema::raster
