#pragma once

#include "bench/scene.hpp"

namespace bench {

// objects.cpp
Workload physicallyBased(Stage& stage);
Workload textured(Stage& stage);
Workload multisampled(Stage& stage);
Workload deferred(Stage& stage);

// geometry.cpp
Workload smallTriangles(Stage& stage);
Workload tinyDraws(Stage& stage);

// meshlets.cpp
Workload culledMeshlets(Stage& stage);

// textures.cpp
Workload blendedLayers(Stage& stage);
Workload anisotropic(Stage& stage);
Workload uploads(Stage& stage);

// materials.cpp
Workload volume(Stage& stage);
Workload bindless(Stage& stage);
Workload foliage(Stage& stage);

// arithmetic.cpp
Workload rayMarching(Stage& stage);
Workload minPyramid(Stage& stage);
Workload matrixProduct(Stage& stage);

// rays.cpp
Workload primaryAndShadowRays(Stage& stage);
Workload incoherentBounces(Stage& stage);

// cold.cpp
ColdRun pipelineSuite(Size size);
ColdRun branchingSuite(Size size);
ColdRun firstPixels(Size size);

} // namespace bench
