// What a shader of a ray tracing pipeline and the code that runs it have in common.
#pragma once

#include "rays/trace/batch.hpp"
#include "shader/resources.hpp"

namespace extrema::shader {

using WordRow = rays::Row<uint32_t>;

struct RayFrame;

/// Runs the shaders that a shader calls, for the lanes that have a bit. It may throw.
class RayScheduler {
public:
    virtual ~RayScheduler() = default;

    virtual void traceRay(RayFrame& caller, uint32_t lanes) = 0;
    virtual void executeCallable(RayFrame& caller, uint32_t lanes) = 0;

    /// Returns the lanes whose hits were accepted, and from bit 16 those whose rays have ended.
    virtual uint32_t reportIntersection(RayFrame& caller, uint32_t lanes) = 0;
};

/// What an any-hit shader makes of a candidate.
enum class HitVerdict : uint32_t { Accept, Ignore, Terminate };

/// The arguments of one run of a shader. Payloads, callable data and attributes are a row for each of their words.
struct alignas(64) RayFrame {
    // Written by the shader.
    WordRow recordIndex; ///< For a ray, what it adds to the instance's. For a callable, the whole index.
    WordRow recordStride;
    WordRow missIndex;
    WordRow verdict;

    WordRow recordData; ///< Where each lane's shader record is in the table, after its handle.
    const std::byte* table;
    uint32_t tableBytes;

    uint32_t lanes; ///< A bit for each that is active.
    const Resources* resources;
    RayScheduler* scheduler;

    // The lanes are a rectangle of the launch, row by row.
    uint32_t launchSize[3];
    uint32_t firstLaunchId[3];
    uint32_t widthShift;

    rays::Batch* incomingRays;
    WordRow* incomingData;
    WordRow* attributes; ///< From the third word on. The first two are the hit's barycentrics.
    rays::Batch* outgoingRays;
    WordRow* outgoingData;

    // The scheduler's own.
    RayFrame* caller;
    uint32_t callDepth;
    uint32_t rayDepth;
};

} // namespace extrema::shader
