#version 460
#extension GL_EXT_null_initializer : require
layout(local_size_x_id = 0, local_size_y = 4) in;
layout(constant_id = 1) const uint count = 20;
layout(binding = 0) buffer Words { uint words[]; };
shared uint totals[count * 2] = {};
const uint primes[6] = uint[](2, 3, 5, 7, 11, 13);

uint pick(inout uint list[count], uint index) {
    switch (index) {
    case 1: return list[3];
    case 2: ++index;
    default: list[index] = 1; break;
    }
    return primes[index];
}

void main() {
    uint list[count];
    for (uint index = 0; index < count && words[index] != 7; ++index) {
        if (words[index] == 0)
            continue;
        list[index] = atomicAdd(totals[index], gl_GlobalInvocationID.y);
    }
    barrier();
    memoryBarrier();
    words[words.length() - 1] = pick(list, words[1]);
}
