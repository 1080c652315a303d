// Damaged structures and tables, and calls that go too deep. Each loses its own device, with a message.
#include <optional>
#include <span>

#include "tests/rays/tracing.hpp"

namespace test::rays {
namespace {

using Catch::Contains;
using client::BindingTables;

/// A device with a small scene, and what the driver has said about it.
class Victim {
public:
    Victim() {
        const VkDebugUtilsMessengerCreateInfoEXT info{
            .sType = VK_STRUCTURE_TYPE_DEBUG_UTILS_MESSENGER_CREATE_INFO_EXT,
            .messageSeverity = VK_DEBUG_UTILS_MESSAGE_SEVERITY_ERROR_BIT_EXT,
            .messageType = VK_DEBUG_UTILS_MESSAGE_TYPE_GENERAL_BIT_EXT | VK_DEBUG_UTILS_MESSAGE_TYPE_VALIDATION_BIT_EXT,
            .pfnUserCallback = [](auto, auto, const VkDebugUtilsMessengerCallbackDataEXT* data,
                                  void* text) -> VkBool32 {
                *static_cast<std::string*>(text) += data->pMessage;
                return VK_FALSE;
            },
            .pUserData = &messages_};
        client::check(function<PFN_vkCreateDebugUtilsMessengerEXT>("vkCreateDebugUtilsMessengerEXT")(
            device.instance(), &info, nullptr, &messenger_));
    }
    ~Victim() {
        function<PFN_vkDestroyDebugUtilsMessengerEXT>("vkDestroyDebugUtilsMessengerEXT")(device.instance(), messenger_,
                                                                                         nullptr);
    }
    Victim(const Victim&) = delete;
    Victim& operator=(const Victim&) = delete;

    /// The message with which the work loses the device. Empty if it succeeds.
    std::string faultOf(const std::function<void()>& work) {
        try {
            work();
            return "";
        } catch (const client::VulkanError& error) {
            CHECK(error.result == VK_ERROR_DEVICE_LOST);
            CHECK_FALSE(messages_.empty());
            return messages_;
        }
    }

    const client::Device device;
    std::optional<Structure> bottom = BuildInput(device).addTriangles(rowOfTriangles(40)).build();
    Structure top = topLevelOf({bottom->instance(), bottom->instance(moved(0, 0, -1))}, device);
    Trace trace{device, top, raysAlongRow(40)};

private:
    template <class Function>
    Function function(const char* name) const {
        return reinterpret_cast<Function>(vkGetInstanceProcAddr(device.instance(), name));
    }

    std::string messages_;
    VkDebugUtilsMessengerEXT messenger_ = VK_NULL_HANDLE;
};

std::span<uint32_t> wordsOf(const Structure& structure) {
    return {structure.storage.data<uint32_t>(), structure.storage.size() / 4};
}

/// The header's second word is the link to the root, whose eight links follow 48 planes.
std::span<uint32_t> linksOfRoot(const Structure& structure) {
    return wordsOf(structure).subspan(wordsOf(structure)[1] / 4 + 48, 8);
}

const char* const smallestQuery = R"(
    layout(local_size_x = 64) in;
    void main() {
        Ray ray = rays[gl_LocalInvocationIndex % 40];
        rayQueryEXT q;
        rayQueryInitializeEXT(q, top, 0, 1, ray.origin, 0, ray.direction, 99);
        while (rayQueryProceedEXT(q)) {}
    })";

std::string faultOfQuery(Victim& victim) {
    static const client::Spirv code = client::compileGlsl(
        VK_SHADER_STAGE_COMPUTE_BIT, "#extension GL_EXT_ray_query : require\n" + declarations + smallestQuery);
    return victim.faultOf([&] {
        victim.trace.run(makeComputePipeline(victim.device, {code, {victim.trace.set.layout()}}), nullptr);
    });
}

std::string rayShader(const std::string& rest) {
    return "#extension GL_EXT_ray_tracing : require\nlayout(binding = 0) uniform accelerationStructureEXT top;" + rest;
}

const std::string tracingShader = rayShader(R"(
    layout(location = 0) rayPayloadEXT uint word;
    void main() { traceRayEXT(top, 0, 1, 0, 0, 0, vec3(0.25, 0.25, 5), 0, vec3(0, 0, -1), 99, 0); })");

} // namespace

TEST_CASE("A ray that meets a damaged structure loses the device, and the message says how") {
    Victim victim;
    std::string expected;
    SECTION("a top level that was overwritten") {
        std::ranges::fill(wordsOf(victim.top), 0);
        expected = "is not a top level that has been built";
    }
    SECTION("a bottom level that was overwritten") {
        std::ranges::fill(wordsOf(*victim.bottom), 0xdeadbeef);
        expected = "is not a bottom level that has been built";
    }
    SECTION("a bottom level that was destroyed") {
        victim.bottom.reset();
        expected = "does not exist, or has been destroyed";
    }
    SECTION("a bottom level whose memory was freed") {
        const client::Buffer freed = std::move(victim.bottom->storage);
        expected = "does not exist, or has been destroyed";
    }
    SECTION("a link out of the structure") {
        for (uint32_t& link : linksOfRoot(*victim.bottom))
            link |= 0x7000000;
        expected = "is damaged: a link leads outside it";
    }
    SECTION("a node that is its own child") {
        const Structure& looped = GENERATE(true, false) ? victim.top : *victim.bottom;
        std::ranges::fill(linksOfRoot(looped), wordsOf(looped)[1]);
        expected = "is damaged: its links form no tree";
    }
    CHECK_THAT(faultOfQuery(victim),
               Contains("in the compute shader of an unnamed pipeline, the acceleration structure at 0x") &&
                   Contains(expected));
}

TEST_CASE("No damage to a structure makes a ray or an update crash or hang") {
    Dice dice;
    int faults = 0;
    for (int trial = 0; trial < 24; ++trial) {
        Victim victim;
        const std::span<uint32_t> words = wordsOf(trial % 2 == 0 ? victim.top : *victim.bottom);
        const std::span<uint32_t> links = linksOfRoot(trial % 2 == 0 ? victim.top : *victim.bottom);
        for (int damage = 0; damage < 1 + trial / 2; ++damage) {
            uint32_t& word = damage % 4 == 3 ? links[dice.word() % 8] : words[dice.word() % words.size()];
            const uint32_t shift = dice.word() % 32;
            word = damage % 2 == 0 ? word ^ 1U << shift : dice.word() >> shift;
        }
        if (trial % 4 == 3)
            victim.faultOf([&] {
                BuildInput(victim.device).addTriangles(rowOfTriangles(40)).buildInto(*victim.bottom, *victim.bottom);
            });
        else
            faults += faultOfQuery(victim).empty() ? 0 : 1;
    }
    CHECK(faults > 0);
}

TEST_CASE("A build from bad input loses the device, and the message says why") {
    Victim victim;
    BuildInput input(victim.device);
    std::string expected;
    SECTION("an index past the vertices' buffer") {
        input.addTriangles(triangleAt(0, 0), {0, 1, 0x40000000});
        expected = "a build's array of vertices";
    }
    SECTION("boxes at no buffer's address") {
        input.addBoxes({{}}).geometries[0].geometry.aabbs.data.deviceAddress = 4096;
        expected = "a build's array of boxes";
    }
    SECTION("an instance of nothing") {
        Instance instance = victim.bottom->instance();
        instance.accelerationStructureReference += 256;
        input.addInstances({instance});
        expected = "where there is no acceleration structure";
    }
    SECTION("an instance of a top level") {
        input.addInstances({victim.top.instance()});
        expected = "where there is no bottom level that has been built";
    }
    SECTION("too many primitives") {
        input.addTriangles(rowOfTriangles(50));
        expected = "50 primitives need an acceleration structure of";
    }
    CHECK_THAT(victim.faultOf([&] { input.buildInto(*victim.bottom); }), Contains(expected));
}

TEST_CASE("Serialised data that is damaged, or from another version, is refused") {
    const client::Device& owner = device();
    const Structure bottom = BuildInput(owner).addTriangles(rowOfTriangles(10)).build();
    uint64_t size = 0;
    client::check(CLIENT_FUNCTION(owner, vkWriteAccelerationStructuresPropertiesKHR)(
        owner, 1, bottom.handle.address(), VK_QUERY_TYPE_ACCELERATION_STRUCTURE_SERIALIZATION_SIZE_KHR, 8, &size, 8));
    std::vector<uint8_t> data(size);
    VkCopyAccelerationStructureToMemoryInfoKHR saving{VK_STRUCTURE_TYPE_COPY_ACCELERATION_STRUCTURE_TO_MEMORY_INFO_KHR,
                                                      nullptr,
                                                      bottom,
                                                      {},
                                                      VK_COPY_ACCELERATION_STRUCTURE_MODE_SERIALIZE_KHR};
    saving.dst.hostAddress = data.data();
    client::check(CLIENT_FUNCTION(owner, vkCopyAccelerationStructureToMemoryKHR)(owner, VK_NULL_HANDLE, &saving));
    const VkCopyMemoryToAccelerationStructureInfoKHR loading{
        VK_STRUCTURE_TYPE_COPY_MEMORY_TO_ACCELERATION_STRUCTURE_INFO_KHR,
        nullptr,
        {.hostAddress = data.data()},
        bottom,
        VK_COPY_ACCELERATION_STRUCTURE_MODE_DESERIALIZE_KHR};
    const auto load = [&] {
        return CLIENT_FUNCTION(owner, vkCopyMemoryToAccelerationStructureKHR)(owner, VK_NULL_HANDLE, &loading);
    };
    CHECK(load() == VK_SUCCESS);
    data[GENERATE(20, 33, 42, 49, 200)] ^= 1;
    CHECK(load() < VK_SUCCESS);
}

TEST_CASE("A damaged binding table loses the device, and the message names the record") {
    Victim victim;
    const client::RayPipelineInfo info{
        .generation = tracingShader, .hits = {{rayShader("void main() {}")}}, .layouts = {victim.trace.set.layout()}};
    const client::Pipeline pipeline = makeRayPipeline(victim.device, info);
    BindingTables tables(victim.device, pipeline, BindingTables::recordsOf(info));
    uint8_t* const hitRecord = tables.buffer.data() + BindingTables::stride;
    std::string expected;
    SECTION("a handle that is none") {
        hitRecord[GENERATE(0, 31)] ^= 1;
        expected = "record 0 of the hit shader binding table has no handle of the bound pipeline";
    }
    SECTION("a handle in the wrong table") {
        std::copy_n(tables.buffer.data(), 32, hitRecord);
        expected = "record 0 of the hit shader binding table has the handle of another kind of group";
    }
    SECTION("a record past the end") {
        Instance instance = victim.bottom->instance();
        instance.instanceShaderBindingTableRecordOffset = 0xffffff;
        BuildInput(victim.device).addInstances({instance}).buildInto(victim.top);
        expected = "record 16777215 is outside the hit shader binding table, which has 64 bytes";
    }
    SECTION("a table outside any buffer") {
        tables.regions[2].deviceAddress = 4096;
        expected = "the hit shader binding table, of 64 bytes at 0x1000, is not within a buffer";
    }
    CHECK_THAT(victim.faultOf([&] { victim.trace.run(pipeline, &tables); }),
               Contains("in the ray generation shader") && Contains(expected));
}

TEST_CASE("Recursion past the declared depth, and calls without end, lose the device") {
    Victim victim;
    if (GENERATE(true, false)) {
        const client::RayPipelineInfo info{.generation = tracingShader, .hits = {{tracingShader}}, .maxRecursion = 3};
        CHECK_THAT(victim.faultOf([&] { victim.trace.run(info); }),
                   Contains("in the closest hit shader of an unnamed pipeline, a ray is traced at recursion depth 4, "
                            "past the maxPipelineRayRecursionDepth of 3"));
    } else {
        const std::string calling =
            rayShader("layout(location = 0) callableDataEXT uint word; void main() { executeCallableEXT(0, 0); }");
        CHECK_THAT(victim.faultOf([&] { victim.trace.run({.generation = calling, .callables = {calling}}); }),
                   Contains("in the callable shader") && Contains("the stack is full"));
    }
}

} // namespace test::rays
