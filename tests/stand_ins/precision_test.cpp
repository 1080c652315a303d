// A stand-in's arithmetic and filtering, and the examples that they catch.
#include <cmath>
#include <filesystem>
#include <fstream>
#include <limits>

#include "base/os/file.hpp"
#include "tests/shader/compute.hpp"

using namespace client;

namespace {

/// Half of the way from 0 to 1 in steps of 1/64: first between two texels, and then between two levels.
std::vector<float> filterWeights() {
    const Device& device = test::device();
    const Image image(device, {.format = VK_FORMAT_R32_SFLOAT, .width = 2, .levels = 2});
    image.upload(std::vector<float>{0, 1});
    image.upload(std::vector<float>{1}, {.level = 1});
    const auto sampler = makeSampler(device);
    const Buffer buffer(device, std::vector<float>(64));
    const DescriptorSet set(device, {storageBuffer(buffer), combinedSampler(image.view(), sampler)});
    const Pipeline pipeline = makeComputePipeline(device, {.shader = R"(
        layout(binding = 0) buffer B { float weights[]; };
        layout(binding = 1) uniform sampler2D image;
        void main() {
            float part = (gl_WorkGroupID.x + 0.125) / 64;
            weights[gl_WorkGroupID.x] = textureLod(image, vec2(0.25 + part / 2, 0.5), 0).x;
            weights[gl_WorkGroupID.x + 32] = textureLod(image, vec2(0.25, 0.5), part).x;
        })",
                                                           .layouts = {set.layout()}});
    run(device, [&](Commands& commands) {
        commands.bind(pipeline, {set});
        commands.dispatch(32);
    });
    return buffer.read<float>();
}

std::string bytesIn(const std::string& path) {
    return extrema::os::readFile(path).value();
}

int exitStatusOf(const std::string& example, const std::string& variable, bool fixed = false) {
    std::vector<std::string> command = test::commandFor(test::buildFolder() + "/example_" + example + EXTREMA_SUFFIX);
    if (fixed)
        command.emplace_back("--fixed");
    test::device(); // Selects the driver, for children too.
    return test::runProgram(command, {variable}).status;
}

} // namespace

TEST_CASE("RelaxedPrecision has 16 bits on request, and only where a shader says it") {
    const bool isRelaxed = test::inChild();
    if (!isRelaxed)
        test::rerunInChild({"EXTREMA_OVERRIDE=relaxedPrecision=true"});
    std::vector<float> numbers(10);
    numbers[0] = 2048;
    numbers[1] = 2049;
    numbers = test::compute(R"(
        layout(binding = 0) buffer B { float even, odd, results[]; };
        void main() {
            mediump float a = even, b = odd;
            mediump int whole = int(even);
            mediump uint natural = uint(even);
            results[0] = a + 1;
            results[1] = b - a;
            results[2] = a * a;
            results[3] = a - 2047.25;
            results[4] = exp2(a / 128);
            results[5] = odd + a;
            results[6] = float(whole * 17 < 0);
            results[7] = float(natural * 33u == 2048u);
        })",
                            numbers);
    constexpr float infinity = std::numeric_limits<float>::infinity();
    CHECK(std::vector(numbers.begin() + 2, numbers.end()) ==
          (isRelaxed ? std::vector<float>{2048, 0, infinity, 1, infinity, 4097, 1, 1}
                     : std::vector<float>{2049, 1, 2048 * 2048, 0.75, 65536, 4097, 0, 0}));
}

TEST_CASE("Filter weights have the bits that the device states") {
    if (!test::inChild())
        test::rerunInChild({"EXTREMA_OVERRIDE=subTexelPrecisionBits=4,mipmapPrecisionBits=5"});
    const VkPhysicalDeviceLimits& limits = test::device().properties().limits;
    CHECK(limits.subTexelPrecisionBits == (test::inChild() ? 4 : 8));
    const std::vector<float> weights = filterWeights();
    for (uint32_t index = 0; index < weights.size(); ++index) {
        const double steps = 1 << (index < 32 ? limits.subTexelPrecisionBits : limits.mipmapPrecisionBits);
        CHECK(weights[index] * steps == std::nearbyint((index % 32 + 0.125) / 64 * steps));
    }
}

TEST_CASE("A pipeline cache from another subgroup size or precision is not used") {
    const std::string path = test::buildFolder() + "/stand_in_cache.bin";
    const Device& device = test::device();
    std::string bytes = test::inChild() ? bytesIn(path) : "";
    const auto cache = create(
        device,
        VkPipelineCacheCreateInfo{VK_STRUCTURE_TYPE_PIPELINE_CACHE_CREATE_INFO, nullptr, 0, bytes.size(), bytes.data()},
        vkCreatePipelineCache, vkDestroyPipelineCache);
    const std::vector<float> result = test::compute(R"(
        #extension GL_KHR_shader_subgroup_basic : require
        layout(binding = 0) buffer B { float number, size; };
        void main() { mediump float own = number; number = own + 1; size = gl_SubgroupSize; })",
                                                    std::vector<float>{2048, 0}, 1, {.cache = cache});
    if (test::inChild()) {
        CHECK((result == std::vector<float>{2048, 16} || result == std::vector<float>{2049, 64}));
        return;
    }
    CHECK(result == std::vector<float>{2049, 16});
    size_t size = 0;
    check(vkGetPipelineCacheData(device, cache, &size, nullptr));
    bytes.resize(size);
    check(vkGetPipelineCacheData(device, cache, &size, bytes.data()));
    std::ofstream(path, std::ios::binary) << bytes;
    test::rerunInChild({"EXTREMA_OVERRIDE=subgroupSize=64"});
    test::rerunInChild({"EXTREMA_OVERRIDE=RelaxedPrecision=16"});
    std::filesystem::remove(path);
}

TEST_CASE("A shader's binary from another subgroup size or precision is refused") {
    const std::string path = test::buildFolder() + "/stand_in_shader.bin";
    const Device& device = test::device();
    const auto make = [&](VkShaderCodeTypeEXT type, const void* code, size_t size) {
        const VkShaderCreateInfoEXT info{.sType = VK_STRUCTURE_TYPE_SHADER_CREATE_INFO_EXT,
                                         .stage = VK_SHADER_STAGE_COMPUTE_BIT,
                                         .codeType = type,
                                         .codeSize = size,
                                         .pCode = code,
                                         .pName = "main"};
        VkShaderEXT shader = VK_NULL_HANDLE;
        const VkResult result = CLIENT_FUNCTION(device, vkCreateShadersEXT)(device, 1, &info, nullptr, &shader);
        return std::pair(result, Owned<VkShaderEXT>(device, shader, CLIENT_FUNCTION(device, vkDestroyShaderEXT)));
    };
    if (test::inChild()) {
        const std::string binary = bytesIn(path);
        std::printf("result %d\n", make(VK_SHADER_CODE_TYPE_BINARY_EXT, binary.data(), binary.size()).first);
        return;
    }
    const Spirv code = compileGlsl(VK_SHADER_STAGE_COMPUTE_BIT, "void main() {}");
    const auto made = make(VK_SHADER_CODE_TYPE_SPIRV_EXT, code.data(), code.size() * 4);
    std::string binary(4096, 0);
    size_t size = binary.size();
    REQUIRE(CLIENT_FUNCTION(device, vkGetShaderBinaryDataEXT)(device, made.second, &size, binary.data()) == VK_SUCCESS);
    std::ofstream(path, std::ios::binary) << binary.substr(0, size);
    for (const auto& [entry, expected] : {std::pair{"maxViewports=1", VK_SUCCESS},
                                          {"subgroupSize=8", VK_INCOMPATIBLE_SHADER_BINARY_EXT},
                                          {"relaxedPrecision=on", VK_INCOMPATIBLE_SHADER_BINARY_EXT}})
        CHECK_THAT(test::rerunInChild({std::string("EXTREMA_OVERRIDE=") + entry}).standardOutput,
                   Catch::Contains("result " + std::to_string(expected)));
    std::filesystem::remove(path);
}

TEST_CASE("An example with a latent bug passes by default, fails on the right stand-in, and passes there once fixed") {
    const auto [example, standIn] = GENERATE(table<std::string, std::string>({
        {"reduction", "EXTREMA_OVERRIDE=subgroupSize=64"},
        {"reduction", "EXTREMA_OVERRIDE=subgroupSize=8"},
        {"precision", "EXTREMA_OVERRIDE=relaxedPrecision=true"},
        {"precision", "EXTREMA_DEVICE=" EXTREMA_PHONE},
    }));
    CAPTURE(example, standIn);
    CHECK(exitStatusOf(example, "EXTREMA_PROFILE=default") == 0);
    CHECK(exitStatusOf(example, "EXTREMA_OVERRIDE=subgroupSize=32") == 0);
    CHECK(exitStatusOf(example, standIn) == 1);
    CHECK(exitStatusOf(example, standIn, true) == 0);
}
