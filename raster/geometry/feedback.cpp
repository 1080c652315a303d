#include "raster/geometry/feedback.hpp"

#include <algorithm>

namespace extrema::raster {

uint64_t capturePrimitives(const Draw& draw, const Primitives& primitives, uint32_t stream, FeedbackBuffers& buffers) {
    const shader::Shader& shader = draw.state->lastShader->shader();
    const VertexLayout& layout = draw.state->layout;
    std::array<uint64_t, maxFeedbackBuffers> strides{};
    uint64_t written = primitives.count();
    for (const shader::Capture& capture : shader.captures()) {
        const FeedbackBuffer& buffer = buffers[capture.buffer];
        const uint64_t stride = shader.interface().captureStrides[capture.buffer];
        if (shader.interface().captureStreams[capture.buffer] != stream || buffer.data == nullptr || stride == 0)
            continue;
        strides[capture.buffer] = stride;
        written = std::min(written, (buffer.size - std::min(buffer.offset, buffer.size)) / (stride * primitives.size));
    }
    const uint64_t vertices = written * primitives.size;
    for (const shader::Capture& capture : shader.captures()) {
        const FeedbackBuffer& buffer = buffers[capture.buffer];
        const uint64_t stride = strides[capture.buffer];
        if (uint64_t{capture.offset} + 4 > stride || !layout.has(capture.slot))
            continue;
        const std::byte* source = primitives.store + layout.slotOffset(capture.slot);
        for (uint64_t vertex = 0; vertex < vertices; ++vertex)
            std::memcpy(buffer.data + buffer.offset + vertex * stride + capture.offset,
                        source + primitives.vertices[vertex], 4);
    }
    for (uint32_t buffer = 0; buffer < maxFeedbackBuffers; ++buffer)
        buffers[buffer].offset += vertices * strides[buffer];
    return written;
}

} // namespace extrema::raster
