#version 460
#extension GL_KHR_shader_subgroup_arithmetic : require
#extension GL_KHR_shader_subgroup_ballot : require
#extension GL_KHR_shader_subgroup_clustered : require
#extension GL_KHR_shader_subgroup_shuffle : require
#extension GL_KHR_shader_subgroup_vote : require
layout(local_size_x = 200) in;
layout(binding = 0) buffer B { uint words[]; };

void main() {
    uint own = words[gl_LocalInvocationIndex];
    mediump vec2 pair = vec2(own, gl_SubgroupID);
    while (subgroupAny(own > 3)) {
        if (subgroupElect())
            continue;
        pair += subgroupInclusiveAdd(pair) * subgroupClusteredMin(pair.x, 64);
        own = subgroupBallotFindLSB(subgroupBallot(own < 9) & gl_SubgroupLtMask) + subgroupShuffleXor(own, 32);
        subgroupBarrier();
    }
    barrier();
    words[own] = uint(subgroupBroadcastFirst(double(pair.y)));
}
