#version 460
#extension GL_EXT_buffer_reference : require
#extension GL_EXT_shader_explicit_arithmetic_types : require
#extension GL_KHR_shader_subgroup_ballot : require
#extension GL_KHR_shader_subgroup_clustered : require
#extension GL_KHR_shader_subgroup_shuffle : require
layout(buffer_reference) buffer Node;
layout(buffer_reference) buffer Node { Node next; f16vec2 halves; i8vec4 bytes; double real; };
layout(push_constant) uniform Root { Node root; };
layout(binding = 0) buffer Data { layout(row_major) mat3 matrix; uvec2 pair; vec3 point; };

void main() {
    int exponent;
    root.next.halves = f16vec2(frexp(root.real, exponent), determinant(matrix));
    root.bytes = unpack8(bitfieldExtract(exponent, 2, 5)) % int8_t(3);
    umulExtended(pair.x, packSnorm4x8(point.xyzz), pair.x, pair.y);
    point = refract(point, matrix * point, 0.5);
    pair.x = subgroupBallotBitCount(subgroupBallot(isnan(point.x))) + subgroupClusteredMin(pair.y, 4);
    pair.y = subgroupShuffleXor(pair.x, 1);
}
