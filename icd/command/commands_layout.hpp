#pragma once

#include "icd/core/object.hpp"

namespace extrema::icd {

/// One step of each sequence of generated commands.
struct Token {
    enum class Type : uint8_t {
        Pipeline,
        Shaders,
        Push, ///< Constants or data.
        SequenceIndex,
        IndexBuffer,
        DxgiIndexBuffer,
        VertexBuffer,

        // A sequence ends with one of these actions.
        Draw,
        DrawIndexed,
        DrawMeshTasks,
        Dispatch,
        TraceRays,
    };

    Type type{};
    uint32_t offset = 0;    ///< Of its data, in a sequence.
    uint32_t size = 0;      ///< Of its data.
    uint32_t target = 0;    ///< The stages, the offset among the push constants, or the vertex binding.
    bool isCounted = false; ///< The data is not a draw's, but says where to find those of several.
};

struct CommandsLayout : ObjectOf<VkIndirectCommandsLayoutEXT> {
    explicit CommandsLayout(const VkIndirectCommandsLayoutCreateInfoEXT& info);

    const uint32_t stride;
    std::vector<Token> tokens;
    uint64_t sequenceBytes = 0; ///< Up to the last that a token reads.
    bool pushes = false;
};

} // namespace extrema::icd
