// What the rasterizer derives from the graphics state, once for each change of it.
#pragma once

#include "base/thread_pool.hpp"
#include "execution/timeout.hpp"
#include "raster/draw/triangle.hpp"
#include "raster/draw/vertex_layout.hpp"
#include "raster/mesh/mesh_layout.hpp"
#include "raster/renderer.hpp"

namespace extrema::raster {

/// From normalized device coordinates to sub-pixels and depth.
struct ViewportTransform {
    float scale[3];
    float offset[3];
};

/// A table for each field, so that a lane picks its viewport's with a shuffle.
struct ViewportBounds {
    std::array<int32_t, maxViewports> low[2]; ///< The first and last pixels that may be drawn, in x and y.
    std::array<int32_t, maxViewports> high[2];
    std::array<float, maxViewports> minDepth;
    std::array<float, maxViewports> maxDepth;
};

/// When the depth and stencil tests are made.
enum class Tests : uint32_t {
    Early,
    Late,
    LateAfterPreview, ///< Fragments that are sure to fail the late depth test are dropped early.
};

/// The most that the IR's offsets reach.
constexpr uint64_t maxNearBytes = uint64_t{1} << 31;

struct DrawState {
    // What the rest is derived from.
    GraphicsState graphics;
    bool captures = false;       ///< Transform feedback is active.
    bool hasFarVertices = false; ///< A vertex buffer is longer than maxNearBytes.

    std::array<ViewportTransform, maxViewports> transforms{};
    ViewportBounds bounds{};
    float nearPlane = 0; ///< As a multiple of w.

    SamplePattern samplePattern{}; ///< Where the samples are shaded, and have their depth.
    int32_t sampleSpread = 0; ///< How far from a pixel's centre a triangle may pass and still cover it, in sub-pixels.

    /// Not zero under conservative rasterization: a pixel is covered if its centre is inside the edges once they have
    /// moved outwards by this many sub-pixels, in both x and y.
    int32_t edgeOffset = 0;

    /// What the constant factor of the depth bias multiplies. Zero if it follows the exponent of the triangle's depth.
    float depthBiasUnit = 0;

    const execution::BoundShader* lastShader = nullptr; ///< Of those before rasterization.
    VertexLayout vertexOutputs;                         ///< If another such stage follows.
    VertexLayout controlOutputs;
    VertexLayout evaluationOutputs;
    VertexLayout layout; ///< Of the last stage's outputs.
    MeshLayout meshLayout;
    uint32_t groupBytes = 0;
    uint32_t batchWeight = 1; ///< The work for each primitive, patch or workgroup of a batch, in plain triangles.
    uint32_t corners = 3;     ///< Of the primitives that the last stage makes.
    uint32_t layers = 1;
    const ShadingRateAttachment* rateAttachment = nullptr; ///< Null if none has a say in the shading rate.

    VkImageAspectFlags feedbackLoopAspects = 0; ///< Of the attachments that its shaders may read as textures.
    bool readsAttachments = false;              ///< So, or as input attachments.

    bool runsInOrder = false; ///< Its batches run one after another, and exactly once.
    bool rasterizes = false;
    bool drawsLines = false;        ///< Lines, or the edges of polygons.
    bool drawsPoints = false;       ///< Likewise.
    uint32_t pointSizeOffset = 0;   ///< In a vertex. Zero if every point is one pixel wide.
    bool hasPlainTriangles = false; ///< They are filled, and the binner needs nothing of them but their positions.
    bool coversWholePixels = false;
    bool shadesSamples = false;
    bool shadesCoarsely = false; ///< A fragment may have several pixels.
    bool ordersPixels = false;   ///< An invocation must not start before the earlier ones of its pixel are written.
    Tests tests = Tests::Early;
    bool mayBeHidden = false;   ///< Its fragments need no shading where later ones overwrite them.
    bool hides = false;         ///< Its fragments overwrite all that was there.
    bool packsTriangles = true; ///< A packet may hold quads of different triangles and blocks.

    execution::SharedProgram vertexProgram;
    execution::SharedProgram instancedVertexProgram; ///< Its lanes may be in different instances. Made on need.
    execution::SharedProgram controlProgram;
    execution::SharedProgram evaluationProgram;
    execution::SharedProgram geometryProgram;
    execution::SharedProgram taskProgram;
    execution::SharedProgram meshProgram;
    execution::SharedProgram meshVertexProgram;
    execution::SharedProgram cullProgram;
    execution::SharedProgram setupProgram;
    execution::SharedProgram coverageProgram;
    execution::SharedProgram fragmentProgram; ///< Null if fragments need nothing after the early tests.
};

/// A run of indices between restarts.
struct Strip {
    uint32_t firstIndex;
    uint32_t indexCount;
    uint32_t firstPrimitive;
};

/// One draw of one view.
struct Draw {
    const DrawState* state;
    const shader::Resources* resources;
    const VertexBuffer* vertexBuffers;
    Queries queries;
    DrawCall call;
    uint32_t view;
    const Strip* strips; ///< Null without primitive restart.
    uint32_t stripCount;
    const MeshTask* tasks; ///< Null without a mesh shader.
};

/// The unit of geometry work: a range of a draw's primitives, in each of a range of its instances. With a mesh
/// shader, it is a range of the workgroups of one task.
struct Batch {
    const Draw* draw;
    uint32_t firstInstance;
    uint32_t instanceCount;
    uint32_t firstPrimitive;
    uint32_t primitiveCount;
};

/// Derives the rest of `state` from its first members.
void deriveDrawState(DrawState& state, const Rendering& rendering, ThreadPool& pool);

[[noreturn]] void throwTimeout(const Draw& draw, const char* step);

/// `step` is such as "rasterization".
inline void checkTimeout(const Draw& draw, const char* step) {
    if (execution::isCancelled(*draw.resources))
        throwTimeout(draw, step);
}

} // namespace extrema::raster
