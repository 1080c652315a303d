// Runs a ray tracing pipeline on one thread, for sixteen invocations at a time.
//
// Each shader is a program of its own. When it traces or calls, it waits while the lanes are sorted by the shader that
// they reach and each of those runs, on the same stack, for its lanes.
#pragma once

#include "base/thread_pool.hpp"
#include "compute/ray_pipeline.hpp"
#include "shader/rays/frame.hpp"

namespace extrema::compute {

class RayTracer final : public shader::RayScheduler {
public:
    RayTracer(const RayPipeline& pipeline, const shader::Resources& resources,
              const VkTraceRaysIndirectCommand2KHR& command);

    /// Runs the ray generation shader for a rectangle of the launch, 2^widthShift wide.
    void generate(std::array<uint32_t, 3> first, uint32_t widthShift, uint32_t lanes);

    void traceRay(shader::RayFrame& caller, uint32_t lanes) override;
    void executeCallable(shader::RayFrame& caller, uint32_t lanes) override;
    uint32_t reportIntersection(shader::RayFrame& caller, uint32_t lanes) override;

private:
    /// What the shaders at one depth of calls have.
    struct Depth {
        shader::RayFrame frame;
        rays::Batch batch;
        std::vector<shader::WordRow> data;
        std::vector<shader::WordRow> candidateAttributes;
        std::vector<shader::WordRow> committedAttributes;
    };

    Depth& at(uint32_t depth);

    /// Readies the frame below `parent` for the shaders that `caller` reaches.
    shader::RayFrame& descend(const shader::RayFrame& parent, shader::RayFrame& caller);

    template <class IndexOf>
    void runEach(shader::RayFrame& frame, uint32_t lanes, BindingTable& table, uint32_t ShaderGroup::*role,
                 const IndexOf& indexOf);
    void runHitShaders(shader::RayFrame& frame, uint32_t lanes, uint32_t ShaderGroup::*role);
    void run(uint32_t shader, shader::RayFrame& frame);

    /// Lets the any-hit shaders judge the candidates, and commits those that pass. Returns what a report does.
    uint32_t confirm(const shader::RayFrame& parent, shader::RayFrame& caller, uint32_t lanes);

    const RayPipeline& pipeline_;
    shader::RayFrame model_{};
    BindingTable generation_;
    BindingTable misses_;
    BindingTable hits_;
    BindingTable callables_;
    std::vector<execution::SharedProgram> programs_; ///< By shader, once it has run.
    std::vector<std::unique_ptr<Depth>> depths_;
    uintptr_t stackTop_ = 0;
};

/// Throws Error for a fault of the application's, such as a damaged table or recursion past the declared depth.
void traceRays(ThreadPool& pool, const RayPipeline& pipeline, const shader::Resources& resources,
               const VkTraceRaysIndirectCommand2KHR& command);

} // namespace extrema::compute
