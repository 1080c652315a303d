// Building, updating, copying and serialising.
#include <cmath>
#include <cstdio>
#include <numeric>

#include "tests/rays/tracing.hpp"

namespace test::rays {
namespace {

constexpr auto bottomType = VK_ACCELERATION_STRUCTURE_TYPE_BOTTOM_LEVEL_KHR;

std::vector<int> counting(int count) {
    std::vector<int> numbers(static_cast<size_t>(count));
    std::iota(numbers.begin(), numbers.end(), 0);
    return numbers;
}

std::vector<int> primitivesAlongRow(const Structure& bottom, uint32_t count) {
    return each(trace(topLevelOf({bottom.instance()}), raysAlongRow(count)), &Outcome::primitive);
}

uint64_t queried(VkAccelerationStructureKHR structure, VkQueryType type) {
    const auto pool =
        client::create(device(), VkQueryPoolCreateInfo{VK_STRUCTURE_TYPE_QUERY_POOL_CREATE_INFO, nullptr, 0, type, 1},
                       vkCreateQueryPool, vkDestroyQueryPool);
    client::run(device(), [&](client::Commands& commands) {
        vkCmdResetQueryPool(commands, pool, 0, 1);
        CLIENT_FUNCTION(device(), vkCmdWriteAccelerationStructuresPropertiesKHR)
        (commands, 1, &structure, type, pool, 0);
    });
    uint64_t value = 0;
    CHECK(vkGetQueryPoolResults(device(), pool, 0, 1, 8, &value, 8, VK_QUERY_RESULT_64_BIT) == VK_SUCCESS);
    return value;
}

client::Buffer serialized(VkAccelerationStructureKHR structure) {
    client::Buffer data = client::makeRayBuffer(
        device(), queried(structure, VK_QUERY_TYPE_ACCELERATION_STRUCTURE_SERIALIZATION_SIZE_KHR));
    const VkCopyAccelerationStructureToMemoryInfoKHR info{
        VK_STRUCTURE_TYPE_COPY_ACCELERATION_STRUCTURE_TO_MEMORY_INFO_KHR,
        nullptr,
        structure,
        {data.deviceAddress()},
        VK_COPY_ACCELERATION_STRUCTURE_MODE_SERIALIZE_KHR};
    client::run(device(), [&](client::Commands& commands) {
        CLIENT_FUNCTION(device(), vkCmdCopyAccelerationStructureToMemoryKHR)(commands, &info);
    });
    return data;
}

// The words of 64 bits in serialised data, after its two UUIDs.
enum SerializedWord { SerializedSize = 4, DeserializedSize, AddressCount, FirstAddress };

Structure deserialized(const client::Buffer& data, VkAccelerationStructureTypeKHR type) {
    Structure structure(device(), type, data.data<uint64_t>()[DeserializedSize]);
    const VkCopyMemoryToAccelerationStructureInfoKHR info{
        VK_STRUCTURE_TYPE_COPY_MEMORY_TO_ACCELERATION_STRUCTURE_INFO_KHR,
        nullptr,
        {data.deviceAddress()},
        structure,
        VK_COPY_ACCELERATION_STRUCTURE_MODE_DESERIALIZE_KHR};
    client::run(device(), [&](client::Commands& commands) {
        CLIENT_FUNCTION(device(), vkCmdCopyMemoryToAccelerationStructureKHR)(commands, &info);
    });
    return structure;
}

bool isCompatible(const uint8_t* data) {
    const VkAccelerationStructureVersionInfoKHR info{VK_STRUCTURE_TYPE_ACCELERATION_STRUCTURE_VERSION_INFO_KHR, nullptr,
                                                     data};
    VkAccelerationStructureCompatibilityKHR answer{};
    CLIENT_FUNCTION(device(), vkGetDeviceAccelerationStructureCompatibilityKHR)(device(), &info, &answer);
    return answer == VK_ACCELERATION_STRUCTURE_COMPATIBILITY_COMPATIBLE_KHR;
}

} // namespace

TEST_CASE("Inactive and degenerate primitives are not hit, and keep their indices") {
    std::vector<float> vertices = rowOfTriangles(6);
    vertices[9 * 1 + 3] = NAN;
    vertices[9 * 2 + 7] = INFINITY;
    std::copy_n(&vertices[9 * 3], 3, &vertices[9 * 3 + 3]);
    std::ranges::copy(std::array{8.0F, 0.5F, 0.0F, 8.5F, 0.5F, 0.0F, 9.0F, 0.5F, 0.0F}, &vertices[9 * 4]);
    const Structure triangles = BuildInput(device()).addTriangles(vertices).build();
    CHECK(primitivesAlongRow(triangles, 6) == std::vector{0, -1, -1, -1, -1, 5});

    const float all = INFINITY;
    const Structure boxes = BuildInput(device())
                                .addBoxes({{NAN, 0, 0, 1, 1, 1}, {2, 0, -1, 3, 1, 1}, {4, -all, -all, all, all, all}})
                                .build();
    CHECK(primitivesAlongRow(boxes, 3) == std::vector{-1, 1, 2});

    const Structure empty = BuildInput(device()).addTriangles({}).build();
    std::vector<Instance> instances{triangles.instance(), empty.instance(), triangles.instance({}),
                                    triangles.instance()};
    instances[0].accelerationStructureReference = 0;
    CHECK(each(trace(topLevelOf(instances), raysAlongRow(1)), &Outcome::instance) == std::vector{3});
    CHECK(trace(topLevelOf({}), raysAlongRow(1))[0].type == Outcome::Miss);
}

TEST_CASE("Vertices are read in their format, through indices, offsets and a transform") {
    struct Encoding {
        VkFormat format;
        std::vector<uint16_t> vertices; // One that is skipped, and then (1, 0), (0, 1) and (-1, -1), 8 bytes apart.
        float z;
    };
    const Encoding encoding = GENERATE(
        Encoding{VK_FORMAT_R16G16B16A16_SFLOAT,
                 {0, 0, 0, 0, 0x3c00, 0, 0x3800, 9, 0, 0x3c00, 0x3800, 9, 0xbc00, 0xbc00, 0x3800, 9},
                 0.5F},
        Encoding{VK_FORMAT_R16G16_SFLOAT, {0, 0, 0, 0, 0x3c00, 0, 9, 9, 0, 0x3c00, 9, 9, 0xbc00, 0xbc00, 9, 9}, 0},
        Encoding{VK_FORMAT_R16G16B16A16_SNORM,
                 {0, 0, 0, 0, 32767, 0, 32767, 9, 0, 32767, 32767, 9, 0x8000, 0x8001, 32767, 9},
                 1},
        Encoding{VK_FORMAT_R8G8_SNORM, {0, 0, 0, 0, 0x007f, 9, 9, 9, 0x7f00, 9, 9, 9, 0x8180, 9, 9, 9}, 0},
        Encoding{VK_FORMAT_R32G32_SFLOAT, {0, 0, 0, 0, 0, 0x3f80, 0, 0, 0, 0, 0, 0x3f80, 0, 0xbf80, 0, 0xbf80}, 0});
    VkFormatProperties properties;
    vkGetPhysicalDeviceFormatProperties(device().physical(), encoding.format, &properties);
    CHECK((properties.bufferFeatures & VK_FORMAT_FEATURE_ACCELERATION_STRUCTURE_VERTEX_BUFFER_BIT_KHR) != 0);

    BuildInput input(device());
    VkAccelerationStructureGeometryTrianglesDataKHR& data =
        input.addTriangles(triangleAt(0, 0)).geometries[0].geometry.triangles;
    data.vertexFormat = encoding.format;
    data.vertexData = {input.keep(encoding.vertices)};
    data.vertexStride = 8;
    data.maxVertex = 3;
    data.indexType = VK_INDEX_TYPE_UINT16;
    data.indexData = {input.keep(std::vector<uint16_t>{9, 9, 2, 0, 1})};
    data.transformData = {input.keep(std::vector{client::identityTransform, moved(5, 0, 2)})};
    input.ranges[0] = {1, 4, 1, sizeof(VkTransformMatrixKHR)};
    const Structure bottom = input.build();
    const Outcome found = trace(topLevelOf({bottom.instance()}), {downAt(5.25F, -0.25F)})[0];
    REQUIRE(found.type == Outcome::Triangle);
    CHECK(found.t == 8 - encoding.z);
    // (0.25, -0.25) = (-1, -1) + u (2, 1) + v (1, 2)
    CHECK(found.u == Approx(7.0 / 12));
    CHECK(found.v == Approx(1.0 / 12));
}

TEST_CASE("An update moves primitives and instances, in place or into another structure") {
    constexpr uint32_t count = 100;
    std::vector<float> vertices = rowOfTriangles(count, -5);
    std::fill_n(&vertices[9 * 7], 9, 0.0F); // Degenerate, until the update.
    BuildInput input(device());
    input.flags = VK_BUILD_ACCELERATION_STRUCTURE_ALLOW_UPDATE_BIT_KHR;
    const Structure first = input.addTriangles(vertices).build();
    const Structure second = input.allocate();
    BuildInput instances(device());
    instances.flags = input.flags;
    const Structure top = instances.addInstances({first.instance(moved(0, 9, 0))}).build();

    const bool inPlace = GENERATE(true, false);
    std::vector<int> expected = counting(count);
    std::ranges::reverse(expected);
    for (uint32_t index = 0; index < count; ++index)
        std::ranges::copy(triangleAt(2.0F * static_cast<float>(expected[index]), 0),
                          input.buffers[0].data<float>() + size_t{9} * index);
    input.buildInto(inPlace ? first : second, first);
    *instances.buffers[0].data<Instance>() = (inPlace ? first : second).instance(moved(0, 0, 3));
    instances.buildInto(top, top);
    const std::vector<Outcome> outcomes = trace(top, raysAlongRow(count));
    CHECK(each(outcomes, &Outcome::primitive) == expected);
    CHECK(outcomes[0].t == 7);
}

TEST_CASE("A clone and a compacted copy work without their source",
          "[VK_KHR_ray_tracing_maintenance1][rayTracingMaintenance1]") {
    const auto mode =
        GENERATE(VK_COPY_ACCELERATION_STRUCTURE_MODE_CLONE_KHR, VK_COPY_ACCELERATION_STRUCTURE_MODE_COMPACT_KHR);
    BuildInput input(device());
    input.flags = VK_BUILD_ACCELERATION_STRUCTURE_ALLOW_COMPACTION_BIT_KHR;
    const Structure source = input.addTriangles(rowOfTriangles(200)).build();
    const uint64_t compacted = queried(source, VK_QUERY_TYPE_ACCELERATION_STRUCTURE_COMPACTED_SIZE_KHR);
    CHECK(compacted < source.storage.size());
    CHECK(queried(source, VK_QUERY_TYPE_ACCELERATION_STRUCTURE_SIZE_KHR) <= source.storage.size());
    const Structure copy(device(), bottomType,
                         mode == VK_COPY_ACCELERATION_STRUCTURE_MODE_CLONE_KHR ? source.storage.size() : compacted);
    const VkCopyAccelerationStructureInfoKHR info{VK_STRUCTURE_TYPE_COPY_ACCELERATION_STRUCTURE_INFO_KHR, nullptr,
                                                  source, copy, mode};
    client::run(device(), [&](client::Commands& commands) {
        CLIENT_FUNCTION(device(), vkCmdCopyAccelerationStructureKHR)(commands, &info);
    });
    std::memset(source.storage.data(), 0xff, source.storage.size());
    CHECK(primitivesAlongRow(copy, 200) == counting(200));
}

TEST_CASE("Serialised structures come back, with the bottom levels that the application names") {
    const Structure bottom = BuildInput(device()).addTriangles(rowOfTriangles(30)).build();
    const Structure other = BuildInput(device()).addTriangles(triangleAt(0, 5)).build();
    const Structure top = topLevelOf({other.instance(), bottom.instance()});
    const client::Buffer data = serialized(top);
    auto* words = data.data<uint64_t>();
    CHECK(words[SerializedSize] == data.size());
    CHECK(queried(top, VK_QUERY_TYPE_ACCELERATION_STRUCTURE_SERIALIZATION_BOTTOM_LEVEL_POINTERS_KHR) == 2);
    CHECK(std::vector(words + AddressCount, words + FirstAddress + 2) ==
          std::vector<uint64_t>{2, other.address, bottom.address});

    const Structure restored = deserialized(serialized(bottom), bottomType);
    std::memset(bottom.storage.data(), 0xff, bottom.storage.size());
    words[FirstAddress + 1] = restored.address;
    CHECK(each(trace(deserialized(data, VK_ACCELERATION_STRUCTURE_TYPE_TOP_LEVEL_KHR), raysAlongRow(30)),
               &Outcome::primitive) == counting(30));

    CHECK(isCompatible(data.data()));
    data.data()[GENERATE(0, 2 * VK_UUID_SIZE - 1)] ^= 1;
    CHECK_FALSE(isCompatible(data.data()));
}

TEST_CASE("An indirect build reads its ranges when it runs", "[accelerationStructureIndirectBuild]") {
    BuildInput input(device());
    const Structure bottom = input.addTriangles(rowOfTriangles(5)).addTriangles(rowOfTriangles(5)).allocate();
    const VkAccelerationStructureBuildGeometryInfoKHR info = input.info(bottom);
    const uint32_t stride = 2 * sizeof(VkAccelerationStructureBuildRangeInfoKHR);
    const client::Buffer ranges = client::makeRayBuffer(device(), size_t{2} * stride);
    const VkDeviceAddress address = ranges.deviceAddress();
    const uint32_t most[] = {5, 5};
    const uint32_t* const mostOfBuild = most;
    client::run(device(), [&](client::Commands& commands) {
        CLIENT_FUNCTION(device(), vkCmdBuildAccelerationStructuresIndirectKHR)
        (commands, 1, &info, &address, &stride, &mostOfBuild);
        ranges.data<VkAccelerationStructureBuildRangeInfoKHR>()[0] = {1};
        ranges.data<VkAccelerationStructureBuildRangeInfoKHR>()[2] = {2, 2 * 9 * sizeof(float)};
    });
    const std::vector<Outcome> outcomes = trace(topLevelOf({bottom.instance()}), raysAlongRow(5));
    CHECK(each(outcomes, &Outcome::geometry) == std::vector{0, -1, 1, 1, -1});
    CHECK(each(outcomes, &Outcome::primitive) == std::vector{0, -1, 0, 1, -1});
}

TEST_CASE("The host builds from its own memory, when a thread joins the operation",
          "[accelerationStructureHostCommands][VK_KHR_deferred_host_operations]") {
    VkDeferredOperationKHR handle = VK_NULL_HANDLE;
    client::check(CLIENT_FUNCTION(device(), vkCreateDeferredOperationKHR)(device(), nullptr, &handle));
    const client::Owned operation(device(), handle, CLIENT_FUNCTION(device(), vkDestroyDeferredOperationKHR));
    const auto buildOnHost = [&](BuildInput& input) {
        Structure structure = input.allocate();
        std::vector<uint8_t> scratch(input.sizes().buildScratchSize);
        VkAccelerationStructureBuildGeometryInfoKHR info = input.info(structure);
        info.scratchData.hostAddress = scratch.data();
        const auto* ranges = input.ranges.data();
        const auto result = CLIENT_FUNCTION(device(), vkGetDeferredOperationResultKHR);
        CHECK(CLIENT_FUNCTION(device(), vkBuildAccelerationStructuresKHR)(device(), operation, 1, &info, &ranges) ==
              VK_OPERATION_DEFERRED_KHR);
        CHECK(result(device(), operation) == VK_NOT_READY);
        CHECK(CLIENT_FUNCTION(device(), vkGetDeferredOperationMaxConcurrencyKHR)(device(), operation) > 0);
        CHECK(CLIENT_FUNCTION(device(), vkDeferredOperationJoinKHR)(device(), operation) == VK_SUCCESS);
        CHECK(result(device(), operation) == VK_SUCCESS);
        return structure;
    };
    const std::vector<float> vertices = rowOfTriangles(20);
    BuildInput triangles(device());
    triangles.addTriangles(std::vector<float>(vertices.size()))
        .geometries[0]
        .geometry.triangles.vertexData.hostAddress = vertices.data();
    const Structure bottom = buildOnHost(triangles);

    Instance instance = bottom.instance();
    instance.accelerationStructureReference = reinterpret_cast<uintptr_t>(*bottom.handle.address());
    const Instance* const pointer = &instance;
    BuildInput instances(device());
    VkAccelerationStructureGeometryInstancesDataKHR& data =
        instances.addInstances({{}}).geometries[0].geometry.instances;
    data.arrayOfPointers = VK_TRUE;
    data.data.hostAddress = &pointer;
    CHECK(each(trace(buildOnHost(instances), raysAlongRow(20)), &Outcome::primitive) == counting(20));
}

TEST_CASE("Triangles that defeat the heuristic still make a tree that a ray can walk") {
    // Each is far larger than the last, so each split takes off only a few. Many are the same, too.
    std::vector<float> vertices;
    std::vector<Ray> rays;
    for (int step = 0; step < 70; ++step) {
        const float size = std::ldexp(1.0F, step - 30);
        for (int copy = 0; copy < 9; ++copy)
            vertices.insert(vertices.end(), {size, 0, 0, 2 * size, 0, 0, size, size, 0});
        rays.push_back(downAt(1.25F * size, 0.25F * size));
    }
    const Structure bottom = BuildInput(device()).addTriangles(vertices).build();
    std::vector<int> expected = counting(70);
    for (int& index : expected)
        index *= 9;
    CHECK(each(trace(topLevelOf({bottom.instance()}), rays), &Outcome::primitive) == expected);
}

TEST_CASE("A large structure has the same bytes for any number of threads, and under 128 a triangle", "[threads]") {
    if (inChild()) {
        constexpr uint32_t count = 20'000;
        std::vector<float> vertices = rowOfTriangles(count);
        Dice dice;
        for (uint32_t index = 0; index < count; ++index)
            vertices[size_t{9} * index + 2] = dice.between(-900, 0);
        const Structure bottom = BuildInput(device()).addTriangles(vertices).build();
        CHECK(bottom.storage.size() < uint64_t{128} * count);
        std::vector<Ray> rays;
        std::vector<int> expected;
        for (int index = 0; index < static_cast<int>(count); index += 97) {
            rays.push_back(downAt(2.0F * static_cast<float>(index) + 0.25F, 0.5F));
            expected.push_back(index);
        }
        CHECK(each(trace(topLevelOf({bottom.instance()}), rays), &Outcome::primitive) == expected);
        const client::Buffer data = serialized(bottom);
        std::fprintf(stderr, "hash %zx\n", std::hash<std::string_view>()({data.data<char>(), data.size()}));
        return;
    }
    const std::string alone = rerunInChild({"EXTREMA_THREADS=1"}).standardError;
    CHECK_THAT(alone, Catch::Contains("hash "));
    CHECK(rerunInChild({"EXTREMA_THREADS=5"}).standardError == alone);
}

} // namespace test::rays
