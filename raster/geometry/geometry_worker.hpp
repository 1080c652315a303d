#pragma once

#include "base/arena.hpp"
#include "raster/geometry/assembly.hpp"
#include "raster/geometry/binner.hpp"
#include "raster/geometry/stage_programs.hpp"
#include "raster/mesh/mesh_assembler.hpp"

namespace extrema::raster {

/// One thread's way from a batch to its bins, through the shader stages before rasterization.
class GeometryWorker {
public:
    explicit GeometryWorker(VertexStore& store) : vertices_(store), binner_(vertices_), meshes_(vertices_) {}

    /// Once the tiles are done with its bins and vertices.
    void reset(const TileGrid& grid, VkFormat depthFormat);

    /// `feedback` is null unless transform feedback is active.
    void process(const Batch& batch, uint32_t batchIndex, FeedbackBuffers* feedback);

    /// Adds to their queries what the batches before `endBatch` have counted, and forgets the others' counts.
    void commitCounts(uint32_t endBatch);

    const Bins& bins() const { return binner_.bins(); }

private:
    struct BatchCounts {
        uint32_t batch;
        Queries queries;
        Counts counts;
    };

    /// Whether to drain the store before another step writes to it.
    bool needsDrain() const { return vertices_.store().drain != nullptr && vertices_.store().isOverBudget(); }

    void run(const execution::BoundShader& shader, const ir::Program& program, const StageArguments& arguments,
             uint32_t instances = 1) const;

    /// Points the arguments at room for their vertices, and returns its offset in `outputs.store`.
    uint32_t allocateOutputs(const execution::BoundShader& shader, const VertexLayout& layout, AlignedBytes& temporary,
                             StageArguments& arguments, Primitives& outputs);
    void shadeVertices(const Batch& batch);
    void shadeMeshes(const Batch& batch);
    void tessellate(const Primitives& patches);
    void shadeGeometry(const Primitives& inputs);
    void beginStreams(bool needsClipping);
    void finishStreams();
    void collectEmitted(const uint32_t* emitted, const std::byte* firstVertex, uint32_t id);
    void finish(const Primitives& primitives, uint32_t stream);

    VertexAllocator vertices_;
    Binner binner_;
    MeshAssembler meshes_;
    VertexReuse reuse_;
    Tessellator tessellator_;

    const Draw* draw_ = nullptr;
    uint32_t batchIndex_ = 0;
    FeedbackBuffers* feedback_ = nullptr;
    Counts counts_; ///< Of this batch.
    std::vector<BatchCounts> uncommitted_;

    std::vector<uint32_t> distinct_;
    std::vector<uint32_t> undefinedInputs_;
    std::vector<uint32_t> instances_;
    std::vector<uint32_t> emitted_;
    Primitives assembled_;
    Primitives tessellated_;
    std::array<Primitives, maxFeedbackBuffers> streams_;

    // The outputs of stages that are not the last, and those of a geometry shader before they are packed.
    AlignedBytes vertexOutputs_;
    AlignedBytes controlOutputs_;
    AlignedBytes evaluationOutputs_;
    AlignedBytes geometryOutputs_;
};

} // namespace extrema::raster
