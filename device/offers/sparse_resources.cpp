// The features and properties of sparse resources, and of further kinds of views and filters.
#include "base/os/remapping.hpp"
#include "device/defaults.hpp"

namespace extrema::device {

void offerSparseResources(Features& f, Properties& p) {
    f.imageSlicedViewOf3D = VK_TRUE;

    // Every other sparse feature needs sparseBinding, under which a buffer keeps its address as it is rebound.
    if constexpr (!os::canRemapPages)
        return;
    f.core.sparseBinding = VK_TRUE;
    f.core.sparseResidencyBuffer = VK_TRUE;
    f.core.sparseResidencyImage2D = VK_TRUE;
    f.core.sparseResidencyImage3D = VK_TRUE;
    f.core.sparseResidency2Samples = VK_TRUE;
    f.core.sparseResidency4Samples = VK_TRUE;
    f.core.sparseResidency8Samples = VK_TRUE;
    f.core.sparseResidencyAliased = VK_TRUE;
    f.core.shaderResourceResidency = VK_TRUE;
    f.sparseImageInt64Atomics = VK_TRUE;
    f.sparseImageFloat32Atomics = VK_TRUE;
    f.sparseImageFloat32AtomicAdd = VK_TRUE;
    f.sparseImageFloat32AtomicMinMax = VK_TRUE;

    p.core.limits.sparseAddressSpaceSize = uint64_t{1} << 40;
    p.core.sparseProperties = {.residencyStandard2DBlockShape = VK_TRUE,
                               .residencyStandard2DMultisampleBlockShape = VK_TRUE,
                               .residencyStandard3DBlockShape = VK_TRUE,
                               .residencyAlignedMipSize = VK_FALSE,
                               .residencyNonResidentStrict = VK_TRUE};
    p.image2DViewOf3DSparse = VK_TRUE;
}

} // namespace extrema::device
