// Large dispatches are checked on all threads, and run again in order if that may have mattered.
#include "tests/checks/lab.hpp"

namespace test {

using namespace client;

namespace {

constexpr uint32_t manyWords = 1 << 16;

/// Adds one to each word, and then does `extra`. Returns the buffer.
const Buffer& countOnce(Lab& lab, const std::string& extra) {
    const Buffer& counts = lab.buffer("counts", std::vector<uint32_t>(manyWords + 1));
    lab.dispatch("layout(binding = 0) buffer Counts { uint counts[]; }; void main() { counts[G] += 1;" + extra + "}",
                 {storageBuffer(counts)}, manyWords / 64);
    return counts;
}

bool isCountedOnce(const Buffer& counts) {
    return std::count(counts.data<uint32_t>(), counts.data<uint32_t>() + manyWords, 1U) == manyWords;
}

} // namespace

TEST_CASE("The first and the last workgroup of a large dispatch meet", "[planted][threads]") {
    plant("races", {"offset 262144 of buffer \"counts", "workgroup (0, 0, 0)", "workgroup (1023, 0, 0)"},
          [](Lab& lab) { countOnce(lab, "if (G == 0 || G == PICK(65535, 0)) counts[65536] = G + 1;"); });
}

TEST_CASE("A large dispatch has no barrier after a fill", "[planted][threads]") {
    plant("barriers", {"offset 400 of buffer \"data", "workgroup (600, 0, 0)"}, [](Lab& lab) {
        vkCmdFillBuffer(*lab.commands, lab.data, 400, 4, 0);
        if (lab.isFixed)
            lab.barrier(transferWrite, computeRead);
        countOnce(lab, "if (G >= 64 * 600) counts[G] += data[100];");
    });
}

TEST_CASE("A dispatch that is run again has its effects once") {
    if (!inChild()) {
        const ChildResult child = rerunInChild({"EXTREMA_THREADS=4", "EXTREMA_DEBUG=summary"});
        CHECK(summaryCount(child, "checked in parallel") == 1);
        CHECK(summaryCount(child, "undone and run in order") == 2);
        return;
    }
    for (const auto& [extra, findings] : {std::pair("", 0U),
                                          {"if (I == 0) counts[65536] += 1;", 1},
                                          {"uint unset; if (unset == 7) counts[G] = 0;", 1}}) {
        Lab lab(false);
        const VkQueryPoolCreateInfo info{VK_STRUCTURE_TYPE_QUERY_POOL_CREATE_INFO,
                                         nullptr,
                                         0,
                                         VK_QUERY_TYPE_PIPELINE_STATISTICS,
                                         1,
                                         VK_QUERY_PIPELINE_STATISTIC_COMPUTE_SHADER_INVOCATIONS_BIT};
        VkQueryPool pool = lab.keep(create(lab.device, info, vkCreateQueryPool, vkDestroyQueryPool));
        vkCmdResetQueryPool(*lab.commands, pool, 0, 1);
        vkCmdBeginQuery(*lab.commands, pool, 0, 0);
        const Buffer& counts = countOnce(lab, extra);
        vkCmdEndQuery(*lab.commands, pool, 0);
        CHECK(lab.run().size() == findings);
        CHECK(isCountedOnce(counts));
        uint32_t invocations = 0;
        check(vkGetQueryPoolResults(lab.device, pool, 0, 1, sizeof invocations, &invocations, 0, 0));
        CHECK(invocations == manyWords);
    }
}

} // namespace test
