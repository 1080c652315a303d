#include "raster/geometry/fetch_bounds.hpp"

#include <algorithm>
#include <cinttypes>

#include "base/log.hpp"
#include "base/settings.hpp"
#include "checks/faults.hpp"

namespace extrema::raster {

void reportFetchesOutOfRange(const Batch& batch, std::span<const uint32_t> indices) {
    const Draw& draw = *batch.draw;
    const DrawCall& call = draw.call;
    const execution::BoundShader& shader = *draw.state->graphics.vertex;
    const uint64_t indexEnd = (uint64_t{call.first} + call.count) * call.indexBytes;
    const auto report = [&](uint32_t site, const std::string& text) {
        if (settings().checks.bounds)
            checks::offerOutOfRange(*draw.resources->command, *shader.shader().checked(), site, text,
                                    uint64_t{batch.firstInstance} << 32 | batch.firstPrimitive);
        else if (shader.isFirstReport(site))
            logError("out of range: %s: %s", shader.describe().c_str(), text.c_str());
    };
    // Under the checks, a null buffer is meant to be empty.
    if (indexEnd > call.indexBufferSize && (call.indices != nullptr || !settings().checks.bounds))
        report(maxVertexAttributes,
               formatText("the index buffer is read up to offset %" PRIu64 ", but has %" PRIu64 " bytes", indexEnd,
                          call.indexBufferSize));

    const VertexInput& input = draw.state->graphics.vertexInput;
    for (uint32_t location = 0; location < maxVertexAttributes; ++location) {
        const VertexAttribute& attribute = input.attributes[location];
        const formats::Format* format = formats::findFormat(attribute.format);
        const bool isRead =
            ((shader.interface().inputs >> (size_t{4} * location)) & decltype(shader.interface().inputs)(15)).any();
        if (!isRead || format == nullptr || attribute.binding >= maxVertexBindings)
            continue;
        const uint32_t divisor = input.divisors[attribute.binding];
        const uint64_t lastInstance = divisor != 0 ? (batch.firstInstance + batch.instanceCount - 1) / divisor : 0;
        const bool perInstance = ((input.instanceRateBindings >> attribute.binding) & 1) != 0;
        const VertexBuffer& buffer = draw.vertexBuffers[attribute.binding];
        const uint64_t offset =
            (perInstance ? call.firstInstance + lastInstance : std::ranges::max(indices)) * buffer.stride +
            attribute.offset;
        if (buffer.data != nullptr && offset + format->blockBytes > buffer.size)
            report(location, formatText("location %u reads vertex buffer binding %u at offset %" PRIu64
                                        ", but it has %" PRIu64 " bytes",
                                        location, attribute.binding, offset, buffer.size));
    }
}

} // namespace extrema::raster
