#version 460
layout(vertices = 3) out;
layout(location = 0) in dvec3 inputs[];
layout(location = 0) out Corner { mat2 frame; } corners[];
layout(location = 4) patch out float weights[2];

void main() {
    corners[gl_InvocationID].frame = mat2(float(inputs[gl_InvocationID].z));
    barrier();
    weights[gl_PrimitiveID] = corners[2].frame[1][0];
    gl_TessLevelOuter[gl_InvocationID] = gl_in[0].gl_Position.x;
}
