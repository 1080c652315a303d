#version 460
#extension GL_EXT_nonuniform_qualifier : require
layout(binding = 1) uniform Material { int index; };
layout(binding = 2) uniform sampler2DShadow shadow;
layout(binding = 3, r32ui) uniform uimage3D counts;
layout(binding = 4, input_attachment_index = 0) uniform subpassInputMS previous;
layout(binding = 5) uniform sampler filtering;
layout(binding = 7) uniform textureCubeArray skies[];
layout(location = 0) centroid in vec4 positions[2];
layout(location = 0) out vec4 color;

void main() {
    const ivec2 offsets[4] = ivec2[](ivec2(0), ivec2(1), ivec2(2), ivec2(3));
    vec4 position = interpolateAtOffset(positions[index], vec2(0.25));
    if (textureProj(shadow, position) < fwidth(position.x))
        discard;
    color = texture(samplerCubeArray(skies[nonuniformEXT(int(position.w))], filtering), position);
    color += textureGatherOffsets(shadow, position.xy, 0.5, offsets) * subpassLoad(previous, gl_SampleID);
    gl_FragDepth = float(imageAtomicAdd(counts, imageSize(counts) / 2, 1));
}
