// One image instruction that meets very many kinds of view and sampler.
#include "tests/api/linux/process.hpp"

using namespace client;

namespace {

constexpr uint32_t batch = 400;

class Samplers {
public:
    Samplers() { image_.upload(std::vector<uint32_t>{0x44332211}); }

    /// Samples the image through a batch of kinds, which differ in their swizzles and address modes.
    void sample(uint32_t firstKind, uint32_t times) {
        std::vector<Owned<VkImageView>> views;
        std::vector<Owned<VkSampler>> samplers;
        std::vector<Binding> textures;
        std::vector<uint32_t> expected;
        for (uint32_t kind = firstKind; kind < firstKind + batch; kind++) {
            constexpr uint32_t swizzled[] = {0, 0xff, 0x11, 0x22, 0x33, 0x44};
            const uint32_t picks[] = {kind % 6, kind / 6 % 6, kind / 36 % 6, kind / 216 % 6};
            const auto swizzle = [&](int i) { return VkComponentSwizzle(VK_COMPONENT_SWIZZLE_ZERO + picks[i]); };
            const uint32_t rest = kind / 1296;
            views.push_back(image_.makeView({.components = {swizzle(0), swizzle(1), swizzle(2), swizzle(3)}}));
            samplers.push_back(makeSamplerFrom(device_, {.magFilter = VkFilter(1 - rest / 25 % 2),
                                                         .minFilter = VK_FILTER_LINEAR,
                                                         .addressModeU = VkSamplerAddressMode(rest % 5),
                                                         .addressModeV = VkSamplerAddressMode(rest / 5 % 5)}));
            textures.push_back(combinedSampler(views.back(), samplers.back()));
            expected.push_back(swizzled[picks[0]] | swizzled[picks[1]] << 8 | swizzled[picks[2]] << 16 |
                               swizzled[picks[3]] << 24);
        }
        const DescriptorSet set(device_, {storageBuffer(results_), arrayOf(textures)});
        if (pipeline_.handle == VK_NULL_HANDLE)
            pipeline_ = makeComputePipeline(device_, {R"(
                layout(binding = 0) buffer B { uint results[]; }; layout(binding = 1) uniform sampler2D t[400];
                void main() {
                    uint i = gl_WorkGroupID.x;
                    results[i] = packUnorm4x8(textureLod(t[i], vec2(0.5), 0));
                })",
                                                      {set.layout()}});
        run(device_, [&](Commands& commands) {
            commands.bind(pipeline_, {set});
            for (uint32_t time = 0; time < times; time++) {
                commands.dispatch(batch);
                commands.barrier();
            }
        });
        REQUIRE(results_.read<uint32_t>() == expected);
    }

private:
    const Device& device_ = test::device();
    const Image image_{device_, {}};
    const Buffer results_{device_, batch * sizeof(uint32_t)};
    Pipeline pipeline_;
};

size_t residentMebibytes() {
    size_t kibibytes = 0;
    std::ifstream status("/proc/self/status");
    for (std::string word; status >> word;)
        if (word == "RssAnon:")
            status >> kibibytes;
    return kibibytes >> 10;
}

} // namespace

TEST_CASE("Thousands of kinds of sampler through one pipeline stay under 64 MiB", "[slow]") {
    if (test::sanitizerReservesMemory || test::isEmulated()) {
        SUCCEED("the memory is not the driver's alone");
        return;
    }
    if (test::delegatedToChild({"EXTREMA_THREADS=4"}))
        return;
    Samplers samplers;
    samplers.sample(0, 1);
    const size_t before = residentMebibytes();
    for (uint32_t kind = batch; kind < 8000; kind += batch)
        samplers.sample(kind, 1);
    CHECK(residentMebibytes() < before + 64);
    samplers.sample(0, 1);
}

TEST_CASE("An instruction that meets 400 kinds of sampler over and over soon has general routines for them") {
    if (test::inChild())
        return Samplers().sample(0, 20);
    const test::ChildResult child =
        test::rerunInChild({"EXTREMA_DEBUG=summary", "EXTREMA_THREADS=4", "EXTREMA_TIER=auto"});
    CHECK(test::summaryCount(child, "routines made") < batch / 4);
    CHECK(test::summaryCount(child, "programs evicted") == 0);
}
