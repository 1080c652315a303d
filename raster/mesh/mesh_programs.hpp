// The programs of task and mesh shaders. A run is one workgroup, with an instance for each subgroup.
#pragma once

#include <array>

#include "raster/draw/draw_state.hpp"

namespace extrema::raster {

struct WorkgroupArguments {
    const Draw* draw;
    std::byte* sharedMemory;
    std::byte* payload;
    std::byte* outputs; ///< Of a mesh shader, in the draw's MeshLayout.
    std::array<uint32_t, 3> workgroups;
    std::array<uint32_t, 3> id;

    /// Written by the program: a task's mesh workgroups, or a mesh's vertices and primitives.
    std::array<uint32_t, 3> counts;

    /// To the workgroup with that place in primitive order.
    void moveTo(uint32_t index);
    void moveToNext();
};

uint32_t invocationsOf(const execution::BoundShader& shader);

/// Runs the workgroup that the arguments are at.
void runWorkgroup(const execution::BoundShader& shader, const ir::Program& program, WorkgroupArguments& arguments);

/// `shader` is the task shader or the mesh shader of the state.
execution::SharedProgram workgroupProgram(const DrawState& state, const execution::BoundShader& shader);

/// Takes StageArguments. It projects the vertices that a mesh left in `inputs`, and stores them in groups.
execution::SharedProgram meshVertexProgram(const DrawState& state);

} // namespace extrema::raster
