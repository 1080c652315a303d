#include "checks/barriers/scopes.hpp"

#include <array>

namespace extrema::checks {
namespace {

#define EXTREMA_STAGE(name) VK_PIPELINE_STAGE_2_##name

constexpr Stages top = EXTREMA_STAGE(TOP_OF_PIPE_BIT);
constexpr Stages bottom = EXTREMA_STAGE(BOTTOM_OF_PIPE_BIT);
/// The predicate's stage has no place in the order. Taking it for the first accuses nobody wrongly.
constexpr Stages parameters = EXTREMA_STAGE(DRAW_INDIRECT_BIT) | EXTREMA_STAGE(CONDITIONAL_RENDERING_BIT_EXT);
constexpr Stages vertexInput = EXTREMA_STAGE(INDEX_INPUT_BIT) | EXTREMA_STAGE(VERTEX_ATTRIBUTE_INPUT_BIT);
constexpr Stages transfers = EXTREMA_STAGE(COPY_BIT) | EXTREMA_STAGE(BLIT_BIT) | EXTREMA_STAGE(RESOLVE_BIT) |
                             EXTREMA_STAGE(CLEAR_BIT) | EXTREMA_STAGE(ACCELERATION_STRUCTURE_COPY_BIT_KHR);
constexpr Stages preRasterization = EXTREMA_STAGE(VERTEX_SHADER_BIT) | EXTREMA_STAGE(TESSELLATION_CONTROL_SHADER_BIT) |
                                    EXTREMA_STAGE(TESSELLATION_EVALUATION_SHADER_BIT) |
                                    EXTREMA_STAGE(GEOMETRY_SHADER_BIT) | EXTREMA_STAGE(TASK_SHADER_BIT_EXT) |
                                    EXTREMA_STAGE(MESH_SHADER_BIT_EXT);

constexpr std::array fragmentStages{EXTREMA_STAGE(FRAGMENT_SHADING_RATE_ATTACHMENT_BIT_KHR),
                                    EXTREMA_STAGE(EARLY_FRAGMENT_TESTS_BIT), EXTREMA_STAGE(FRAGMENT_SHADER_BIT),
                                    EXTREMA_STAGE(LATE_FRAGMENT_TESTS_BIT), EXTREMA_STAGE(COLOR_ATTACHMENT_OUTPUT_BIT)};

/// The logical order of each type of pipeline that has more than one stage.
constexpr std::array<Stages, 13> pipelines[] = {
    {parameters, EXTREMA_STAGE(INDEX_INPUT_BIT), EXTREMA_STAGE(VERTEX_ATTRIBUTE_INPUT_BIT),
     EXTREMA_STAGE(VERTEX_SHADER_BIT), EXTREMA_STAGE(TESSELLATION_CONTROL_SHADER_BIT),
     EXTREMA_STAGE(TESSELLATION_EVALUATION_SHADER_BIT), EXTREMA_STAGE(GEOMETRY_SHADER_BIT),
     EXTREMA_STAGE(TRANSFORM_FEEDBACK_BIT_EXT), fragmentStages[0], fragmentStages[1], fragmentStages[2],
     fragmentStages[3], fragmentStages[4]},
    {parameters, EXTREMA_STAGE(TASK_SHADER_BIT_EXT), EXTREMA_STAGE(MESH_SHADER_BIT_EXT), fragmentStages[0],
     fragmentStages[1], fragmentStages[2], fragmentStages[3], fragmentStages[4]},
    {parameters, EXTREMA_STAGE(COMPUTE_SHADER_BIT)},
    {parameters, EXTREMA_STAGE(RAY_TRACING_SHADER_BIT_KHR)},
    {EXTREMA_STAGE(COPY_INDIRECT_BIT_KHR), transfers}};

constexpr Stages allGraphics = [] {
    Stages all = EXTREMA_STAGE(COPY_INDIRECT_BIT_KHR);
    for (size_t step = 0; step < pipelines[0].size(); ++step)
        all |= pipelines[0][step] | pipelines[1][step];
    return all;
}();

Stages withNeighbours(Stages stages, bool takesLater) {
    Stages result = stages;
    for (const auto& pipeline : pipelines) {
        bool isReached = false;
        for (size_t step = 0; step < pipeline.size(); ++step) {
            const Stages each = pipeline[takesLater ? step : pipeline.size() - 1 - step];
            result |= isReached ? each : 0;
            isReached = isReached || (stages & each) != 0;
        }
    }
    return result;
}

template <size_t count>
const char* firstAmong(uint64_t flags, const std::pair<uint64_t, const char*> (&names)[count], const char* otherwise) {
    for (const auto& [mask, name] : names)
        if ((flags & mask) != 0)
            return name;
    return otherwise;
}

} // namespace

Stages expand(Stages mask) {
    const auto standsFor = [&](Stages group, Stages members) { return (mask & group) != 0 ? members : 0; };
    return mask | standsFor(EXTREMA_STAGE(ALL_COMMANDS_BIT), ~Stages{0}) |
           standsFor(EXTREMA_STAGE(ALL_GRAPHICS_BIT), allGraphics) |
           standsFor(EXTREMA_STAGE(ALL_TRANSFER_BIT), transfers) |
           standsFor(EXTREMA_STAGE(VERTEX_INPUT_BIT), vertexInput) |
           standsFor(EXTREMA_STAGE(PRE_RASTERIZATION_SHADERS_BIT), preRasterization);
}

Stages withEarlier(Stages mask) {
    return (mask & bottom) != 0 ? ~Stages{0} : withNeighbours(expand(mask), false) | top;
}

Stages withLater(Stages mask) {
    return (mask & top) != 0 ? ~Stages{0} : withNeighbours(expand(mask), true) | bottom;
}

Use Use::reading(Stages stages, AccessFlags access) {
    constexpr AccessFlags ofShaders = VK_ACCESS_2_SHADER_SAMPLED_READ_BIT | VK_ACCESS_2_SHADER_STORAGE_READ_BIT |
                                      VK_ACCESS_2_SHADER_BINDING_TABLE_READ_BIT_KHR;
    return {stages, access | VK_ACCESS_2_MEMORY_READ_BIT | (access & ofShaders ? VK_ACCESS_2_SHADER_READ_BIT : 0)};
}

Use Use::writing(Stages stages, AccessFlags access) {
    const bool isShaders = (access & VK_ACCESS_2_SHADER_STORAGE_WRITE_BIT) != 0;
    return {stages, access | VK_ACCESS_2_MEMORY_WRITE_BIT | (isShaders ? VK_ACCESS_2_SHADER_WRITE_BIT : 0), true};
}

Stages stageOf(VkShaderStageFlagBits shader) {
    switch (shader) {
    case VK_SHADER_STAGE_VERTEX_BIT: return EXTREMA_STAGE(VERTEX_SHADER_BIT);
    case VK_SHADER_STAGE_TESSELLATION_CONTROL_BIT: return EXTREMA_STAGE(TESSELLATION_CONTROL_SHADER_BIT);
    case VK_SHADER_STAGE_TESSELLATION_EVALUATION_BIT: return EXTREMA_STAGE(TESSELLATION_EVALUATION_SHADER_BIT);
    case VK_SHADER_STAGE_GEOMETRY_BIT: return EXTREMA_STAGE(GEOMETRY_SHADER_BIT);
    case VK_SHADER_STAGE_TASK_BIT_EXT: return EXTREMA_STAGE(TASK_SHADER_BIT_EXT);
    case VK_SHADER_STAGE_MESH_BIT_EXT: return EXTREMA_STAGE(MESH_SHADER_BIT_EXT);
    case VK_SHADER_STAGE_FRAGMENT_BIT: return EXTREMA_STAGE(FRAGMENT_SHADER_BIT);
    case VK_SHADER_STAGE_COMPUTE_BIT: return EXTREMA_STAGE(COMPUTE_SHADER_BIT);
    default: return EXTREMA_STAGE(RAY_TRACING_SHADER_BIT_KHR);
    }
}

std::string nameStages(Stages stages) {
#define EXTREMA_NAMED(name) std::pair(EXTREMA_STAGE(name), "VK_PIPELINE_STAGE_" #name)
    constexpr Stages bothTests = EXTREMA_STAGE(EARLY_FRAGMENT_TESTS_BIT) | EXTREMA_STAGE(LATE_FRAGMENT_TESTS_BIT);
    static constexpr std::pair<uint64_t, const char*> names[] = {
        EXTREMA_NAMED(COLOR_ATTACHMENT_OUTPUT_BIT),
        {bothTests, "VK_PIPELINE_STAGE_EARLY_FRAGMENT_TESTS_BIT | VK_PIPELINE_STAGE_LATE_FRAGMENT_TESTS_BIT"},
        EXTREMA_NAMED(ACCELERATION_STRUCTURE_BUILD_BIT_KHR),
        {transfers, "VK_PIPELINE_STAGE_TRANSFER_BIT"},
        {vertexInput, "VK_PIPELINE_STAGE_VERTEX_INPUT_BIT"},
        {EXTREMA_STAGE(COPY_INDIRECT_BIT_KHR), "VK_PIPELINE_STAGE_2_COPY_INDIRECT_BIT_KHR"},
        EXTREMA_NAMED(TRANSFORM_FEEDBACK_BIT_EXT),
        EXTREMA_NAMED(DRAW_INDIRECT_BIT),
        EXTREMA_NAMED(CONDITIONAL_RENDERING_BIT_EXT),
        EXTREMA_NAMED(VERTEX_SHADER_BIT),
        EXTREMA_NAMED(TESSELLATION_CONTROL_SHADER_BIT),
        EXTREMA_NAMED(TESSELLATION_EVALUATION_SHADER_BIT),
        EXTREMA_NAMED(GEOMETRY_SHADER_BIT),
        EXTREMA_NAMED(TASK_SHADER_BIT_EXT),
        EXTREMA_NAMED(MESH_SHADER_BIT_EXT),
        EXTREMA_NAMED(FRAGMENT_SHADING_RATE_ATTACHMENT_BIT_KHR),
        EXTREMA_NAMED(FRAGMENT_SHADER_BIT),
        EXTREMA_NAMED(COMPUTE_SHADER_BIT),
        EXTREMA_NAMED(RAY_TRACING_SHADER_BIT_KHR)};
#undef EXTREMA_NAMED
#undef EXTREMA_STAGE
    return firstAmong(stages, names, "VK_PIPELINE_STAGE_ALL_COMMANDS_BIT");
}

std::string nameAccess(AccessFlags access) {
#define EXTREMA_NAMED(name) std::pair(VK_ACCESS_2_##name, "VK_ACCESS_" #name)
    static constexpr std::pair<uint64_t, const char*> names[] = {
        EXTREMA_NAMED(TRANSFORM_FEEDBACK_COUNTER_READ_BIT_EXT),
        EXTREMA_NAMED(INDIRECT_COMMAND_READ_BIT),
        EXTREMA_NAMED(INDEX_READ_BIT),
        EXTREMA_NAMED(VERTEX_ATTRIBUTE_READ_BIT),
        EXTREMA_NAMED(UNIFORM_READ_BIT),
        EXTREMA_NAMED(INPUT_ATTACHMENT_READ_BIT),
        EXTREMA_NAMED(ACCELERATION_STRUCTURE_READ_BIT_KHR),
        EXTREMA_NAMED(ACCELERATION_STRUCTURE_WRITE_BIT_KHR),
        EXTREMA_NAMED(SHADER_READ_BIT),
        EXTREMA_NAMED(SHADER_WRITE_BIT),
        EXTREMA_NAMED(COLOR_ATTACHMENT_READ_BIT),
        EXTREMA_NAMED(COLOR_ATTACHMENT_WRITE_BIT),
        EXTREMA_NAMED(DEPTH_STENCIL_ATTACHMENT_READ_BIT),
        EXTREMA_NAMED(DEPTH_STENCIL_ATTACHMENT_WRITE_BIT),
        EXTREMA_NAMED(TRANSFER_READ_BIT),
        EXTREMA_NAMED(TRANSFER_WRITE_BIT),
        EXTREMA_NAMED(TRANSFORM_FEEDBACK_WRITE_BIT_EXT),
        EXTREMA_NAMED(TRANSFORM_FEEDBACK_COUNTER_WRITE_BIT_EXT),
        EXTREMA_NAMED(CONDITIONAL_RENDERING_READ_BIT_EXT),
        EXTREMA_NAMED(FRAGMENT_SHADING_RATE_ATTACHMENT_READ_BIT_KHR)};
#undef EXTREMA_NAMED
    return firstAmong(access, names, "0");
}

} // namespace extrema::checks
