// Subgroups of each size. A shader records what each invocation saw at each dynamic instance of an operation. Under
// maximal reconvergence, the invocations of a subgroup that made the same record were active together.
#include <array>
#include <bit>
#include <map>
#include <numeric>

#include "tests/shader/compute.hpp"

using namespace client;

namespace {

constexpr uint32_t recordsPerInvocation = 16;
constexpr uint32_t fullProbe = 1000; ///< Places from here on record all results.

struct Record {
    uint32_t place, subgroup, lane, value;
    std::array<uint32_t, 4> ballot;
    uint32_t sum, below, first, shuffled, swapped, clustered, lowestHigh, highestHigh;
    uint32_t oddBelow, votes, lowest, highest, broadcast, size, mirrored, unused;
};

const std::string probes = R"(
#extension GL_KHR_shader_subgroup_arithmetic : require
#extension GL_KHR_shader_subgroup_ballot : require
#extension GL_KHR_shader_subgroup_clustered : require
#extension GL_KHR_shader_subgroup_quad : require
#extension GL_KHR_shader_subgroup_shuffle : require
#extension GL_KHR_shader_subgroup_vote : require
struct Record {
    uint place, subgroup, lane, value;
    uvec4 ballot;
    uint sum, below, first, shuffled, swapped, clustered, lowestHigh, highestHigh;
    uint oddBelow, votes, lowest, highest, broadcast, size, mirrored, unused;
};
layout(binding = 0) buffer B { Record records[]; };
uint next, subgroup, value;

void probe(uint place) {
    uint at = next++;
    value = value * 747796405u + 2891336453u;
    records[at].place = place;
    records[at].subgroup = subgroup;
    records[at].lane = gl_SubgroupInvocationID;
    records[at].value = value;
    records[at].ballot = subgroupBallot(true);
}

void probeAll(uint place) {
    uint at = next;
    probe(place);
    uint lane = gl_SubgroupInvocationID;
    uvec4 odd = subgroupBallot((value & 256) != 0);
    uvec4 all = subgroupBallot(true);
    dvec2 extremes = subgroupMin(dvec2(value >> 16, -double(value >> 16)));
    records[at].sum = subgroupAdd(value);
    records[at].below = subgroupExclusiveAdd(value);
    records[at].first = subgroupBroadcastFirst(value);
    records[at].shuffled = subgroupShuffle(value, (value >> 20) % gl_SubgroupSize);
    records[at].swapped = subgroupQuadSwapDiagonal(value);
    records[at].clustered = subgroupClusteredXor(value, 64);
    records[at].lowestHigh = uint(extremes.x);
    records[at].highestHigh = uint(-extremes.y);
    records[at].oddBelow = subgroupBallotExclusiveBitCount(odd) + 256 * subgroupBallotBitCount(all & gl_SubgroupGtMask);
    records[at].votes = uint(subgroupElect()) + 2 * uint(subgroupAny(value < 1u << 27)) +
                        4 * uint(subgroupAllEqual(lane < 100)) + 8 * uint(subgroupInverseBallot(odd));
    records[at].lowest = subgroupBallotFindLSB(all);
    records[at].highest = subgroupBallotFindMSB(all);
    records[at].broadcast = subgroupBroadcast(value, subgroupBallotFindMSB(all));
    records[at].size = gl_SubgroupSize;
    records[at].mirrored = uint(subgroupShuffleXor((value & 256) != 0, gl_SubgroupSize - 1));
}

// Whole runs of 16 or 32 invocations skip some operations, leave early, or are turns ahead of the others.
void wander(uint id) {
    next = id * 16;
    value = id;
    subgroup = subgroupBroadcastFirst(id);
    uint run = id / 16;
    for (uint turn = 0; turn < 2 + (run / 2 + 1) % 3; ++turn) {
        if ((run / 2 + turn) % 3 == 0)
            continue;
        if ((id * 7 + turn) % 5 != 0)
            probeAll(1000 + turn);
        else
            probe(10 + turn);
        for (uint inner = run / 2 % 2; inner < 2; ++inner) {
            if ((value >> 9) % 8 == 0)
                break;
            probe(100 + 10 * turn + inner - run / 2 % 2);
        }
        if (run % 7 == 5 && turn == 1)
            return;
    }
    probe(1);
}
)";

using Tangle = std::map<uint32_t, Record>; ///< By lane.

/// What the specification gives for `own`. A read of an inactive invocation gives zero, as docs/determinism.md says.
Record expectedOf(const Record& own, const Tangle& tangle, uint32_t size) {
    Record expected{own.place, own.subgroup, own.lane, own.value};
    for (const auto& [lane, other] : tangle)
        expected.ballot.at(lane / 32) |= 1U << lane % 32;
    if (own.place < fullProbe)
        return expected;
    const auto valueAt = [&](uint32_t lane) { return tangle.contains(lane) ? tangle.at(lane).value : 0; };
    const auto isOdd = [](uint32_t value) { return value >> 8 & 1; };
    expected.lowestHigh = UINT32_MAX;
    for (const auto& [lane, other] : tangle) {
        expected.sum += other.value;
        expected.below += lane < own.lane ? other.value : 0;
        expected.clustered ^= lane / 64 == own.lane / 64 ? other.value : 0;
        expected.lowestHigh = std::min(expected.lowestHigh, other.value >> 16);
        expected.highestHigh = std::max(expected.highestHigh, other.value >> 16);
        expected.oddBelow += lane < own.lane ? isOdd(other.value) : lane > own.lane ? 256 : 0;
        expected.votes |= other.value < 1U << 27 ? 2 : 0;
    }
    expected.lowest = tangle.begin()->first;
    expected.highest = tangle.rbegin()->first;
    expected.votes |= (own.lane == expected.lowest ? 1 : 0) |
                      ((expected.lowest < 100) == (expected.highest < 100) ? 4 : 0) | 8 * isOdd(own.value);
    expected.first = valueAt(expected.lowest);
    expected.broadcast = valueAt(expected.highest);
    expected.shuffled = valueAt((own.value >> 20) % size);
    expected.swapped = valueAt(own.lane ^ 3);
    expected.mirrored = isOdd(valueAt(own.lane ^ (size - 1)));
    expected.size = size;
    return expected;
}

/// Returns the size of the largest tangle.
size_t checkRecords(const std::vector<Record>& records, uint32_t size) {
    using Words = std::array<uint32_t, sizeof(Record) / 4>;
    std::map<std::pair<uint32_t, uint32_t>, Tangle> tangles;
    for (const Record& record : records)
        if (record.place != 0)
            REQUIRE(tangles[{record.subgroup, record.place}].emplace(record.lane, record).second);
    size_t largest = 0;
    for (const auto& [key, tangle] : tangles) {
        largest = std::max(largest, tangle.size());
        for (const auto& [lane, record] : tangle)
            REQUIRE(std::bit_cast<Words>(record) == std::bit_cast<Words>(expectedOf(record, tangle, size)));
    }
    return largest;
}

uint32_t deviceSubgroupSize() {
    return test::device()
        .queryProperties<VkPhysicalDeviceSubgroupProperties>(VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_SUBGROUP_PROPERTIES)
        .subgroupSize;
}

bool delegatedWithSizes(std::initializer_list<uint32_t> sizes) {
    if (test::inChild())
        return false;
    for (const uint32_t size : sizes) {
        const auto child = test::rerunInChild({"EXTREMA_OVERRIDE=subgroupSize=" + std::to_string(size)});
        CHECK(child.standardError == "");
    }
    return true;
}

size_t checkDraw(GraphicsInfo info, uint32_t invocations, uint32_t vertices) {
    const Device& device = test::device();
    const Buffer buffer(device, std::vector<Record>(size_t{invocations} * recordsPerInvocation));
    const DescriptorSet set(device, {storageBuffer(buffer)});
    const Image target(device, {.width = 8, .height = 8});
    info.layouts = {set.layout()};
    const Pipeline pipeline = makeGraphicsPipeline(device, info);
    run(device, [&](Commands& commands) {
        commands.beginRendering({{{&target}}});
        commands.bind(pipeline, {set});
        vertices != 0 ? commands.draw(vertices) : CLIENT_FUNCTION(device, vkCmdDrawMeshTasksEXT)(commands, 2, 1, 1);
        commands.endRendering();
    });
    return checkRecords(buffer.read<Record>(), deviceSubgroupSize());
}

} // namespace

TEST_CASE("Subgroups of every size reconverge, and exchange values among their active invocations") {
    if (delegatedWithSizes({4, 8, 16, 32, 64, 128}))
        return;
    // The last subgroup is partly filled, and the second workgroup follows the first in one run.
    const std::string shader =
        probes + "layout(local_size_x = 203) in; void main() { wander(gl_GlobalInvocationID.x); }";
    const uint32_t size = deviceSubgroupSize();
    const auto records = test::compute(shader, std::vector<Record>(size_t{2} * 203 * recordsPerInvocation), 2);
    CHECK(checkRecords(records, size) > size / 2);
}

TEST_CASE("Small and large subgroups work in the stages of a draw") {
    if (delegatedWithSizes({4, 64}))
        return;
    const size_t size = deviceSubgroupSize();
    CHECK(checkDraw({.vertex = probes + "void main() { wander(gl_VertexIndex); gl_Position = vec4(2, 2, 0, 1); }"}, 48,
                    48) == std::min<size_t>(size, 16));
    CHECK(checkDraw({.fragment = probes + "void main() { wander(uint(gl_FragCoord.y) * 8 + uint(gl_FragCoord.x)); }"},
                    64, 3) == std::min<size_t>(size, 16));
    CHECK(checkDraw({.mesh = "#extension GL_EXT_mesh_shader : require" + probes + R"(
        layout(local_size_x = 96) in;
        layout(points, max_vertices = 1, max_primitives = 1) out;
        void main() { SetMeshOutputsEXT(0, 0); wander(gl_GlobalInvocationID.x); })"},
                    192, 0) == size);
}

TEST_CASE("Barriers hold while subgroups take different numbers of turns") {
    if (delegatedWithSizes({8, 64, 128}))
        return;
    const uint32_t size = deviceSubgroupSize();
    const std::vector<uint32_t> result = test::compute(R"(
        #extension GL_KHR_shader_subgroup_basic : require
        layout(local_size_x = 256) in;
        layout(binding = 0) buffer B { uint result[]; };
        shared uint numbers[256];
        void main() {
            uint own = gl_SubgroupID * gl_SubgroupSize + gl_SubgroupInvocationID;
            uint number = gl_LocalInvocationIndex;
            for (uint round = 0; round < 3; ++round) {
                for (uint turn = 0; turn <= gl_SubgroupID % 3; ++turn) {
                    numbers[own] = number;
                    subgroupBarrier();
                    number = numbers[own ^ (gl_SubgroupSize - 1)] + gl_NumSubgroups;
                    subgroupBarrier();
                }
                numbers[own] = number;
                barrier();
                number = numbers[(own + 77) % 256];
                barrier();
            }
            result[gl_GlobalInvocationID.x] = number;
        })",
                                                       std::vector<uint32_t>(768), 3);
    std::vector<uint32_t> expected(256);
    std::iota(expected.begin(), expected.end(), 0);
    for (int round = 0; round < 3; ++round) {
        const std::vector<uint32_t> before = expected;
        for (uint32_t own = 0; own < 256; ++own) {
            const uint32_t turns = own / size % 3 + 1;
            expected[(own + 256 - 77) % 256] = before[turns % 2 != 0 ? own ^ (size - 1) : own] + turns * (256 / size);
        }
    }
    for (size_t index = 0; index < result.size(); ++index)
        REQUIRE(result[index] == expected[index % 256]);
}

TEST_CASE("A pipeline gets the size that it requires, and a size that the device lacks is reported") {
    if (!test::inChild()) {
        CHECK_THAT(test::rerunInChild({"EXTREMA_OVERRIDE=minSubgroupSize=8,maxSubgroupSize=64"}).standardError,
                   Catch::Contains("requiredSubgroupSize is 4, but minSubgroupSize is 8") &&
                       Catch::Contains("requiredSubgroupSize is 128, but maxSubgroupSize is 64"));
        return;
    }
    const auto countIn = [](uint32_t size) {
        const VkPipelineShaderStageRequiredSubgroupSizeCreateInfo required{
            VK_STRUCTURE_TYPE_PIPELINE_SHADER_STAGE_REQUIRED_SUBGROUP_SIZE_CREATE_INFO, nullptr, size};
        return test::compute(R"(
            #extension GL_KHR_shader_subgroup_arithmetic : require
            layout(local_size_x = 128) in;
            layout(binding = 0) buffer B { uint count, size; };
            void main() { count = subgroupAdd(1); size = gl_SubgroupSize; })",
                             std::vector<uint32_t>(2), 1, {.stageNext = &required});
    };
    for (uint32_t size = 4; size <= 128; size *= 2)
        CHECK(countIn(size) == std::vector{size, size});
    CHECK_THROWS_AS(countIn(48), VulkanError);
}
