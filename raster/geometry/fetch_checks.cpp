#include "raster/geometry/fetch_checks.hpp"

#include "checks/frame.hpp"
#include "checks/vertices.hpp"
#include "execution/bound_shader.hpp"
#include "formats/format.hpp"
#include "raster/draw/lanes.hpp"

namespace extrema::raster {

void checkFetches(const Batch& batch, std::span<const uint32_t> indices, std::vector<uint32_t>& undefined) {
    const Draw& draw = *batch.draw;
    const checks::Command& command = *draw.resources->command;
    const VertexInput& input = draw.state->graphics.vertexInput;
    const auto& slots = draw.state->graphics.vertex->interface().inputs;
    undefined.assign(indices.size() * batch.instanceCount + lanes, 0);
    uint32_t missing = 0;
    bool isContinued = false; // By a 64-bit attribute that takes two locations.
    for (uint32_t location = 0; location < maxVertexAttributes; ++location) {
        const VertexAttribute& attribute = input.attributes[location];
        const formats::Format* format = formats::findFormat(attribute.format);
        const bool exists = attribute.format != VK_FORMAT_UNDEFINED && format != nullptr;
        if (!std::exchange(isContinued, exists && format->blockBytes > 16) && !exists && !command.hasDefaultAttributes)
            missing |= 1U << location;
        const size_t slot = size_t{4} * location;
        if (!exists || attribute.binding >= maxVertexBindings || !settings().checks.needShadow() ||
            !(slots[slot] || slots[slot + 1] || slots[slot + 2] || slots[slot + 3]))
            continue;
        const VertexBuffer& buffer = draw.vertexBuffers[attribute.binding];
        checks::Attribute read{location, checks::Range::of(buffer.data, buffer.size), buffer.stride,
                               format->blockBytes};
        read.range.begin += attribute.offset;
        if (((input.instanceRateBindings >> attribute.binding) & 1) == 0) {
            checks::fetchAttribute(command, read, indices, undefined.data());
            continue;
        }
        const uint32_t divisor = input.divisors[attribute.binding];
        for (uint32_t instance = 0; instance < batch.instanceCount; ++instance) {
            const uint32_t element =
                draw.call.firstInstance + (divisor != 0 ? (batch.firstInstance + instance) / divisor : 0);
            uint32_t bit = 0;
            checks::fetchAttribute(command, read, {&element, 1}, &bit);
            for (size_t vertex = 0; bit != 0 && vertex < indices.size(); ++vertex)
                undefined[instance * indices.size() + vertex] |= bit;
        }
    }
    for (uint32_t& word : undefined)
        word |= missing;
}

} // namespace extrema::raster
