// Scenes that measure a driver with nothing cached, as a test suite meets it.

#include <cstring>

#include "bench/child.hpp"
#include "bench/scenes/scenes.hpp"
#include "examples/scenery/texture.hpp"

namespace bench {
namespace {

using namespace client;
using namespace scenery;

constexpr uint32_t side = 64;
constexpr size_t rowBytes = size_t{4} * side;

/// What a suite's fragment shaders are put together from. K stands for a constant.
using Statements = std::array<const char*, 8>;

constexpr Statements plainStatements = {
    "c = mix(c, texture(image, uv * K), 0.5);",
    "c.rgb = 0.5 + 0.5 * sin(c.gbr * 3.0 + uv.xyx * K);",
    "c.rgb = pow(c.rgb + 0.05, vec3(K)) * 0.8;",
    "for (int i = 0; i < 3; ++i) c.rgb = 0.7 * c.gbr + 0.1 * K * uv.yxy;",
    "if (uv.x + 0.3 * uv.y > 0.4 * K) c.rgb = 1.0 - c.rgb;",
    "c.rgb *= 0.4 + 0.6 * max(dot(normalize(vec3(uv - 0.5, 0.4)), normalize(vec3(K, 1.0, 2.0))), 0.0);",
    "c.rgb = mix(c.rgb, c.brg, smoothstep(0.1, 0.4 * K, length(uv - 0.5)));",
    "c.rgb += 0.2 * exp(-K * dot(uv, uv));",
};

constexpr Statements branchingStatements = {
    "for (int i = 0; i < 4; ++i) c = 0.7 * c + 0.3 * texture(image, uv * K + 0.1 * float(i));",
    "if (uv.x > 0.3 * K) c = mix(c, textureLod(image, uv.yx, 0.0), 0.5); else c.rgb = c.gbr * 0.9;",
    "for (int i = 0; i < int(6.0 * uv.y); ++i) c.rgb = 0.8 * c.gbr + 0.1 * sin(K * c.rgb);",
    "switch (int(gl_FragCoord.x) / 8 % 3) { case 0: c.r *= 0.4 * K; break; case 1: c.g = c.b; break; }",
    "c = mix(c, textureOffset(image, uv * K, ivec2(1, -1)), 0.4);",
    "{ vec2 p = uv; for (int i = 0; i < 5 && p.x < K; ++i) p += 0.2 * textureLod(image, p, 0.0).xy; c.rg *= p * 0.5; }",
    "c.rgb *= 0.4 + 0.6 * max(dot(normalize(texture(image, uv * K).xyz + 0.1), vec3(0.6, 0.0, 0.8)), 0.0);",
    "if (dot(uv, uv) < 0.5 * K) c.rgb = pow(c.rgb + 0.05, vec3(1.3)) * 0.8;",
};

struct Shaders {
    Spirv vertex;
    Spirv fragment;
};

std::string vertexSource(float zoom) {
    return "layout(location = 0) out vec2 uv;\n"
           "void main() {\n"
           "    vec2 corner = vec2(gl_VertexIndex & 2, (gl_VertexIndex << 1) & 2);\n"
           "    uv = corner * " +
           std::to_string(zoom) + ";\n    gl_Position = vec4(corner * 2.0 - 1.0, 0.0, 1.0);\n}";
}

Shaders makeShaders(const Statements& statements, uint32_t seed) {
    Random random(seed);
    std::string fragment = "layout(binding = 0) uniform sampler2D image;\n"
                           "layout(location = 0) in vec2 uv;\n"
                           "layout(location = 0) out vec4 color;\n"
                           "void main() {\n"
                           "    vec4 c = texture(image, uv);\n";
    for (uint32_t line = 0; line < 4; ++line) {
        std::string statement = statements[hash(4 * seed + line) % std::size(statements)];
        fragment += statement.replace(statement.find('K'), 1, std::to_string(random.between(0.7F, 2))) + "\n";
    }
    fragment += "    color = vec4(c.rgb, 0.9);\n}";
    return {compileGlsl(VK_SHADER_STAGE_VERTEX_BIT, vertexSource(random.between(0.8F, 1))),
            compileGlsl(VK_SHADER_STAGE_FRAGMENT_BIT, fragment)};
}

/// In another process, so that the loader and the driver meet a new heap, not the holes that glslang leaves.
std::vector<Shaders> compileShaders(const Statements& statements, uint32_t count) {
    const File file = writeInChild([&](std::FILE* output) {
        for (uint32_t seed = 0; seed < count; ++seed) {
            const Shaders shaders = makeShaders(statements, seed);
            writeVector(output, shaders.vertex);
            writeVector(output, shaders.fragment);
        }
    });
    std::vector<Shaders> all(count);
    for (Shaders& shaders : all)
        shaders = {readVector<uint32_t>(file.get()), readVector<uint32_t>(file.get())};
    return all;
}

Image uploadTexture(const Device& device, const Picture& picture) {
    Image image(device, {.width = picture.width, .height = picture.height, .usage = VK_IMAGE_USAGE_SAMPLED_BIT});
    image.upload(picture.rgba);
    return image;
}

/// What one small rendering test needs beside its pipeline.
struct Fixture {
    explicit Fixture(const Picture& pattern) : texture(uploadTexture(device, pattern)) {}

    /// Makes a pipeline, draws with it, and returns the pixels.
    const uint8_t* render(const Shaders& shaders, bool blended) const {
        const Pipeline pipeline = makeGraphicsPipeline(device, {.vertex = shaders.vertex,
                                                                .fragment = shaders.fragment,
                                                                .layouts = {set.layout()},
                                                                .blend = {blended ? alphaBlending : noBlending}});
        run(device, [&](Commands& commands) {
            commands.beginRendering({{{&target, clearColor(0, 0, 0, 1)}}});
            commands.bind(pipeline, {set});
            commands.draw(3);
            commands.endRendering();
            commands.barrier();
            commands.copy(target, pixels);
        });
        return pixels.data();
    }

    Device device{{.extensions = false}};
    Image texture;
    Owned<VkSampler> sampler = makeSampler(device);
    DescriptorSet set{device, {combinedSampler(texture.view(), sampler)}};
    Image target{device, {.width = side, .height = side, .usage = VK_IMAGE_USAGE_COLOR_ATTACHMENT_BIT}};
    Buffer pixels{device, rowBytes* side};
};

ColdRun runSuite(const Statements& statements, Size size) {
    constexpr uint32_t columns = 10;
    const uint32_t count = size.count(100);
    const std::vector<Shaders> shaders = compileShaders(statements, count);
    Picture sheet{side * columns, side * ((count + columns - 1) / columns)};
    sheet.rgba.resize(size_t{4} * sheet.width * sheet.height);
    const Fixture fixture(cloudPattern(side, 8));

    const Stopwatch stopwatch;
    for (size_t index = 0; index < count; ++index) {
        const uint8_t* pixels = fixture.render(shaders[index], index % 4 == 3);
        for (size_t row = 0; row < side; ++row)
            std::memcpy(&sheet.rgba[((index / columns * side + row) * columns + index % columns) * rowBytes],
                        pixels + row * rowBytes, rowBytes);
    }
    return {stopwatch.elapsed(), std::move(sheet)};
}

} // namespace

ColdRun pipelineSuite(Size size) {
    return runSuite(plainStatements, size);
}

ColdRun branchingSuite(Size size) {
    return runSuite(branchingStatements, size);
}

ColdRun firstPixels(Size) {
    const Shaders shaders = compileShaders(plainStatements, 1)[0];
    const Picture pattern = cloudPattern(side, 8);

    const Stopwatch stopwatch;
    const Fixture fixture(pattern);
    const uint8_t* pixels = fixture.render(shaders, false);
    return {stopwatch.elapsed(), {side, side, {pixels, pixels + rowBytes * side}}};
}

} // namespace bench
