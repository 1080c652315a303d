// Fetches, storage images, texel buffers and null descriptors.
#include <numeric>

#include "tests/sampler/probe.hpp"

using namespace client;
using namespace sampling;

namespace {

void dispatch(const std::vector<Binding>& bindings, const std::string& shader, uint32_t x = 1, uint32_t y = 1) {
    const Device& device = test::device();
    const DescriptorSet set(device, bindings);
    const Pipeline pipeline = makeComputePipeline(device, {.shader = shader, .layouts = {set.layout()}});
    run(device, [&](Commands& commands) {
        commands.bind(pipeline, {set});
        commands.dispatch(x, y);
    });
}

std::vector<uint32_t> counting(size_t count) {
    std::vector<uint32_t> words(count);
    std::iota(words.begin(), words.end(), 0x01020304U);
    return words;
}

} // namespace

TEST_CASE("A fetch gives the texel, or zero with alpha substituted when any coordinate is out of bounds") {
    const Stage stage = GENERATE(Stage::Compute, Stage::Fragment, Stage::WideCompute);
    Random random(1);
    const RandomImage image(random, {VK_FORMAT_R32G32_SFLOAT, Encoding::Float, 32, 2},
                            {.width = 21, .height = 7, .levels = 2, .layers = 2, .type = VK_IMAGE_VIEW_TYPE_2D_ARRAY});
    std::vector<Probe> probes;
    std::vector<Result> expected;
    for (int index = 0; index < 16 * 12 * 16; ++index) {
        const int x = index % 16 - 4;
        const int y = index / 16 % 12 - 4;
        const int layer = index / 192 % 4 - 1;
        const int lod = index / 768 - 1;
        probes.push_back({{float(x), float(y), float(layer)}, float(lod)});
        const bool inside =
            lod >= 0 && lod < 2 && layer >= 0 && layer < 2 && x >= 0 && x < 21 >> lod && y >= 0 && y < 7 >> lod;
        const Color color = inside ? image.texture.levels[lod].at(x, y, layer) : Color{};
        expected.push_back({float(color[0]), float(color[1]), 0, 1});
    }
    const ProbeShader shader{"texelFetch(t, ivec3(p.xyz), int(lod))", "sampler2DArray", stage};
    const bool matches = evaluate(shader, image.view, makeSampler(test::device()), probes) == expected;
    CHECK(matches);
}

TEST_CASE("Storage images with no declared format are read and written within their bounds",
          "[shaderStorageImageReadWithoutFormat][shaderStorageImageWriteWithoutFormat]") {
    using Case = std::pair<VkFormat, uint32_t>;
    const auto [format, bytes] = GENERATE(Case{VK_FORMAT_R8_UINT, 1}, Case{VK_FORMAT_R8G8B8A8_UINT, 4},
                                          Case{VK_FORMAT_R16G16B16A16_UINT, 8}, Case{VK_FORMAT_R32G32B32A32_UINT, 16});
    const std::string order = GENERATE("xy", "yx");
    constexpr uint32_t size = 14;
    const Image source(test::device(), {.format = format, .width = size, .height = size});
    const Image target(
        test::device(),
        {.format = format, .width = size, .height = size, .layers = 2, .type = VK_IMAGE_VIEW_TYPE_2D_ARRAY});
    const std::vector<uint32_t> words = counting(size * size * bytes / 4);
    source.upload(words);
    target.upload(std::vector<uint32_t>(words.size() * 2, 7));

    const auto firstLayer = target.makeView({.type = VK_IMAGE_VIEW_TYPE_2D, .layers = 1});
    dispatch({storageImage(source.view()), storageImage(firstLayer)}, R"(
        #extension GL_EXT_shader_image_load_formatted : require
        layout(local_size_x = 8, local_size_y = 8) in;
        layout(binding = 0) uniform readonly uimage2D source;
        layout(binding = 1) uniform writeonly uimage2D target;
        void main() {
            ivec2 at = ivec2(gl_GlobalInvocationID.)" + order + R"() - 3;
            imageStore(target, at, imageLoad(source, at));
        })",
             3, 3);

    std::vector<uint32_t> expected = words;
    expected.resize(words.size() * 2, 7);
    std::vector<uint32_t> actual(expected.size());
    target.download(actual.data(), actual.size() * 4);
    CHECK(actual == expected);
}

TEST_CASE("Atomics reach a texel of a 64-bit image, and do nothing out of bounds",
          "[VK_EXT_shader_image_atomic_int64][shaderImageInt64Atomics]") {
    const Image image(test::device(), {.format = VK_FORMAT_R64_UINT, .width = 2, .usage = VK_IMAGE_USAGE_STORAGE_BIT});
    image.upload(std::vector<uint64_t>{1, 2});
    dispatch({storageImage(image.view())}, R"(
        #extension GL_EXT_shader_image_int64 : require
        #extension GL_EXT_shader_explicit_arithmetic_types_int64 : require
        layout(local_size_x = 16) in;
        layout(binding = 0, r64ui) uniform u64image2D image;
        void main() { imageAtomicAdd(image, ivec2(gl_LocalInvocationID.x % 4, 0), 0x80000000UL); })");
    CHECK(image.download<uint64_t>() == std::vector<uint64_t>{0x200000001, 0x200000002});
}

TEST_CASE("Each sample of a multisampled storage image is its own", "[shaderStorageImageMultisample]") {
    const Image image(test::device(), {.format = VK_FORMAT_R32_UINT, .width = 3, .height = 3, .samples = 4});
    const Buffer results(test::device(), 6 * sizeof(uint32_t));
    dispatch({storageImage(image.view()), storageBuffer(results)}, R"(
        layout(binding = 0, r32ui) uniform uimage2DMS image;
        layout(binding = 1) buffer Results { uint results[]; };
        void main() {
            for (int n = 0; n < 5; ++n) imageStore(image, ivec2(2, 1), n, uvec4(10 + n));
            for (int n = 0; n < 5; ++n) results[n] = imageLoad(image, ivec2(2, 1), n).x;
            results[5] = imageSamples(image);
        })");
    CHECK(results.read<uint32_t>() == std::vector<uint32_t>{10, 11, 12, 13, 0, 4});
}

TEST_CASE("A texel buffer view bounds reads and writes") {
    const Buffer buffer(test::device(), std::vector<uint32_t>(256, 5));
    const auto view = buffer.makeView(VK_FORMAT_R32_UINT, 256, 6 * sizeof(uint32_t));
    dispatch({Binding{VK_DESCRIPTOR_TYPE_STORAGE_TEXEL_BUFFER, {}, {}, {view}}}, R"(
        layout(local_size_x = 16) in;
        layout(binding = 0, r32ui) uniform uimageBuffer texels;
        void main() {
            int index = int(gl_LocalInvocationID.x) - 5;
            imageStore(texels, index, imageLoad(texels, index) + imageLoad(texels, 6) + imageSize(texels));
        })");
    std::vector<uint32_t> expected(256, 5);
    std::fill_n(expected.begin() + 64, 6, 11);
    CHECK(buffer.read<uint32_t>() == expected);
}

TEST_CASE("A 2D view of a 3D image shows one slice", "[sampler2DViewOf3D]") {
    const Image image(test::device(), {.format = VK_FORMAT_R32_SFLOAT,
                                       .depth = 3,
                                       .type = VK_IMAGE_VIEW_TYPE_3D,
                                       .flags = VK_IMAGE_CREATE_2D_VIEW_COMPATIBLE_BIT_EXT});
    image.upload(std::vector<float>{4, 5, 6});
    const auto view = image.makeView({.type = VK_IMAGE_VIEW_TYPE_2D, .baseLayer = 2, .layers = 1});
    CHECK(evaluateAt(view, makeSampler(test::device()), {{0.3F, 0.9F}})[0] == 6);
}

TEST_CASE("A null descriptor reads as zero and has no size") {
    const ProbeShader shader{"textureLod(t, p.xy, 0).r, texelFetch(t, ivec2(0), 0).g, textureSize(t, 0).x, "
                             "textureQueryLevels(t)"};
    CHECK(evaluateAt(VK_NULL_HANDLE, makeSampler(test::device()), {}, shader) == Result{});
}

TEST_CASE("Signed 10-bit and 2-bit components are stored in two's complement") {
    const Image image(test::device(), {.format = VK_FORMAT_A2B10G10R10_SINT_PACK32});
    dispatch({storageImage(image.view())}, R"(
        layout(binding = 0) uniform writeonly iimage2D image;
        void main() { imageStore(image, ivec2(0), ivec4(-1, 511, -512, -2)); })");
    CHECK(image.download<uint32_t>()[0] == (0x3ffU | 511U << 10U | 512U << 20U | 2U << 30U));
}
