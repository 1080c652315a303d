#include "tests/features/helpers.hpp"

namespace features {
namespace {

constexpr VkQueryPipelineStatisticFlags everyStatistic = 0x7ff;

/// In the order of their bits.
struct Statistics {
    uint32_t vertices, primitives, vertexInvocations, geometryInvocations, geometryPrimitives, clippingInvocations,
        clippingPrimitives, fragmentInvocations, patches, evaluationInvocations, computeInvocations;
};

/// Draws on 8 by 8 pixels, once outside the query and once inside.
Statistics statisticsOf(GraphicsInfo info, uint32_t vertices, uint32_t instances = 1) {
    const Queries queries(VK_QUERY_TYPE_PIPELINE_STATISTICS, 1, everyStatistic);
    info.fragment = writing("1");
    paint({8, 8}, info, [&](Commands& commands) {
        commands.draw(vertices);
        vkCmdBeginQuery(commands, queries, 0, 0);
        commands.draw(vertices, instances);
        vkCmdEndQuery(commands, queries, 0);
    });
    Statistics statistics{};
    std::memcpy(&statistics, queries.read(sizeof statistics / 4).data(), sizeof statistics);
    return statistics;
}

} // namespace

TEST_CASE("Statistics count the vertices, primitives and fragments of each instance", "[pipelineStatisticsQuery]") {
    const Statistics counted = statisticsOf(
        {.vertex = "void main() { gl_Position = vec4((gl_VertexIndex & 1) * 2 - 1, (gl_VertexIndex & 2) - 1, 0, 1); }",
         .topology = VK_PRIMITIVE_TOPOLOGY_TRIANGLE_STRIP},
        4, 3);
    CHECK(counted.vertices == 12);
    CHECK(counted.primitives == 6);
    CHECK(counted.clippingInvocations == 6);
    CHECK(counted.clippingPrimitives == 6);
    // A vertex may be shaded for each primitive, and a hidden fragment not at all. Helpers may count.
    CHECK((counted.vertexInvocations >= 12 && counted.vertexInvocations <= 18));
    CHECK((counted.fragmentInvocations >= 64 && counted.fragmentInvocations <= 3 * 80));
    CHECK(counted.geometryInvocations + counted.patches + counted.evaluationInvocations + counted.computeInvocations ==
          0);
}

TEST_CASE("Statistics count patches, and what tessellation and geometry shaders make of them") {
    const Statistics counted = statisticsOf(
        {.vertex = "void main() {}",
         .tessellationControl = "layout(vertices = 1) out; void main() { gl_TessLevelOuter[0] = 1; "
                                "gl_TessLevelOuter[1] = 4; }",
         .tessellationEvaluation = "layout(isolines) in; void main() {}",
         .geometry = "layout(lines) in; layout(line_strip, max_vertices = 4) out; void main() {"
                     "for (int i = 0; i < 4; ++i) { gl_Position = vec4(i / 4.0, 0, 0, 1); EmitVertex(); } }",
         .topology = VK_PRIMITIVE_TOPOLOGY_PATCH_LIST,
         .patchControlPoints = 3},
        6);
    CHECK(counted.primitives == 2);
    CHECK(counted.patches == 2);
    CHECK((counted.evaluationInvocations >= 2 * 5 && counted.evaluationInvocations <= 2 * 8));
    CHECK(counted.geometryInvocations == 2 * 4);
    CHECK(counted.geometryPrimitives == 2 * 4 * 3);
    CHECK(counted.clippingInvocations == 2 * 4 * 3);
}

TEST_CASE("A command copies the chosen statistics and their availability, in words of either size") {
    const Queries queries(VK_QUERY_TYPE_PIPELINE_STATISTICS, 2,
                          VK_QUERY_PIPELINE_STATISTIC_INPUT_ASSEMBLY_VERTICES_BIT |
                              VK_QUERY_PIPELINE_STATISTIC_COMPUTE_SHADER_INVOCATIONS_BIT);
    const Pipeline pipeline =
        makeComputePipeline(device(), {"layout(local_size_x = 5, local_size_y = 2) in; void main() {}"});
    const Buffer narrow(device(), Words(8, untouched));
    const Buffer wide(device(), Words(4, untouched));
    run(device(), [&](Commands& commands) {
        commands.bind(pipeline);
        vkCmdBeginQuery(commands, queries, 0, 0);
        commands.dispatch(3, 1, 7);
        vkCmdEndQuery(commands, queries, 0);
        vkCmdCopyQueryPoolResults(commands, queries, 0, 1, wide, 0, 16,
                                  VK_QUERY_RESULT_64_BIT | VK_QUERY_RESULT_WAIT_BIT);
    });
    run(device(), [&](Commands& commands) {
        vkCmdCopyQueryPoolResults(commands, queries, 0, 2, narrow, 4, 16, VK_QUERY_RESULT_WITH_AVAILABILITY_BIT);
    });
    CHECK(wide.read<uint64_t>() == std::vector<uint64_t>{0, 210});
    CHECK(narrow.read<uint32_t>() == Words{untouched, 0, 210, 1, untouched, untouched, untouched, 0});
}

TEST_CASE("Primitives are counted without rasterization, until the host resets the query",
          "[primitivesGeneratedQueryWithRasterizerDiscard][VK_EXT_host_query_reset][hostQueryReset]") {
    const Queries queries(VK_QUERY_TYPE_PRIMITIVES_GENERATED_EXT);
    paint({1, 1}, {.rasterization = discarding}, [&](Commands& commands) {
        vkCmdBeginQuery(commands, queries, 0, 0);
        commands.draw(10, 2);
        vkCmdEndQuery(commands, queries, 0);
    });
    CHECK(queries.read() == Words{6});
    CALL(vkResetQueryPoolEXT, device(), queries, 0, 1);
    uint32_t value = untouched;
    CHECK(vkGetQueryPoolResults(device(), queries, 0, 1, 4, &value, 4, 0) == VK_NOT_READY);
    CHECK(value == untouched);
}

TEST_CASE("Pipelines with different sample counts share a pass without attachments", "[variableMultisampleRate]") {
    const Queries samples(VK_QUERY_TYPE_OCCLUSION, 2);
    const auto withSamples = [](VkSampleCountFlagBits count) {
        return makeGraphicsPipeline(device(), {.colorFormats = {}, .multisample = {.rasterizationSamples = count}});
    };
    const Pipeline pipelines[] = {withSamples(VK_SAMPLE_COUNT_4_BIT), withSamples(VK_SAMPLE_COUNT_1_BIT)};
    run(device(), [&](Commands& commands) {
        commands.beginRendering({.area = {{}, {5, 3}}});
        for (const uint32_t index : {0U, 1U}) {
            commands.bind(pipelines[index]);
            vkCmdBeginQuery(commands, samples, index, VK_QUERY_CONTROL_PRECISE_BIT);
            commands.draw(3);
            vkCmdEndQuery(commands, samples, index);
        }
        commands.endRendering();
    });
    CHECK(samples.read() == Words{60, 15});
}

TEST_CASE("A timestamp lies between the calibrated ones taken before and after it",
          "[VK_EXT_calibrated_timestamps][VK_KHR_calibrated_timestamps]") {
    std::vector<VkTimeDomainKHR> domains(8);
    auto count = uint32_t(domains.size());
    check(CALL(vkGetPhysicalDeviceCalibrateableTimeDomainsEXT, device().physical(), &count, domains.data()));
    domains.resize(count);
    REQUIRE(std::ranges::count(domains, VK_TIME_DOMAIN_DEVICE_KHR) == 1);

    const Queries queries(VK_QUERY_TYPE_TIMESTAMP);
    const VkCalibratedTimestampInfoKHR info{VK_STRUCTURE_TYPE_CALIBRATED_TIMESTAMP_INFO_KHR, nullptr,
                                            VK_TIME_DOMAIN_DEVICE_KHR};
    uint64_t times[3] = {};
    uint64_t deviation = 0;
    check(CALL(vkGetCalibratedTimestampsEXT, device(), 1, &info, &times[0], &deviation));
    run(device(),
        [&](Commands& commands) { vkCmdWriteTimestamp2(commands, VK_PIPELINE_STAGE_2_ALL_COMMANDS_BIT, queries, 0); });
    check(vkGetQueryPoolResults(device(), queries, 0, 1, 8, &times[1], 8, VK_QUERY_RESULT_64_BIT));
    check(CALL(vkGetCalibratedTimestampsKHR, device(), 1, &info, &times[2], &deviation));
    CHECK(times[0] > 0);
    CHECK(std::ranges::is_sorted(times));
}

} // namespace features
