// A bug that desktop GPUs hide by ignoring mediump, and that EXTREMA_OVERRIDE=relaxedPrecision=true exposes.
//
// The shader finds the distance to a light. The coordinates and the distance all fit a half, but its square does not.
// With --fixed it works in highp.

#include "examples/latent_bug.hpp"

namespace {

constexpr const char* distanceShader = R"(
layout(binding = 0) buffer B { vec2 light; float distanceToLight; };
void main() {
    PRECISION vec2 toLight = light;
    distanceToLight = sqrt(dot(toLight, toLight));
})";

example::Outcome measure(bool fixed) {
    const client::Device device;
    const client::Buffer buffer(device, std::vector<float>{300, 400, 0});
    example::dispatchOnce(device, "#define PRECISION " + std::string(fixed ? "highp" : "mediump") + distanceShader,
                          buffer);
    const float distance = buffer.read<float>().back();
    return {distance > 499 && distance < 501, "the distance to (300, 400) is " + std::to_string(distance)};
}

} // namespace

int main(int count, char** arguments) {
    return example::runWithLatentBug(count, arguments, measure);
}
