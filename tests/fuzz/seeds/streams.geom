#version 460
layout(triangles, invocations = 2) in;
layout(points, max_vertices = 4) out;
layout(location = 1, component = 2, stream = 1, xfb_buffer = 1, xfb_offset = 8, xfb_stride = 32) out vec2 captured;

void main() {
    captured = gl_in[gl_InvocationID].gl_Position.xy;
    gl_ClipDistance[1] = pow(captured.x, captured.y);
    gl_Layer = gl_PrimitiveIDIn;
    EmitStreamVertex(1);
    EndStreamPrimitive(1);
}
