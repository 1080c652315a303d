// An invocation that has returned counts as having arrived at its workgroup's barriers, as on GPUs.

#include "tests/support/support.hpp"

using namespace client;

namespace {

constexpr uint32_t groups = 600;

/// Runs `body` in groups of 64, where `l` is the local index and `i` the global one, and returns `d`.
std::vector<uint32_t> dispatch(const std::string& body) {
    const Device& device = test::device();
    const Buffer results(device, std::vector<uint32_t>(size_t{64} * groups));
    const Buffer spare(device, std::vector<uint32_t>(size_t{64} * groups));
    const DescriptorSet set(device, {storageBuffer(results), storageBuffer(spare)});
    const Pipeline pipeline = makeComputePipeline(device, {R"(
        layout(local_size_x = 64) in;
        layout(binding = 0) buffer D { uint d[]; };
        layout(binding = 1) coherent buffer E { uint e[]; };
        shared uint s[64];
        void main() {
            const uint l = gl_LocalInvocationIndex, i = gl_GlobalInvocationID.x, g = gl_WorkGroupID.x;)" +
                                                               body + "}",
                                                           {set.layout()}});
    run(device, [&](Commands& commands) {
        commands.bind(pipeline, {set});
        commands.dispatch(groups);
    });
    return results.read<uint32_t>();
}

/// Each invocation should have the index of its mirror image in the group, where neither has returned.
template <class Returns>
void checkMirrored(const std::vector<uint32_t>& results, const Returns& returns) {
    uint32_t wrong = 0;
    for (uint32_t i = 0; i < results.size(); ++i)
        if (returns(i) || !returns(i ^ 63))
            wrong += results[i] != (returns(i) ? 0 : i ^ 63) ? 1 : 0;
    CHECK(wrong == 0);
}

} // namespace

TEST_CASE("A subgroup that returns before a barrier leaves other workgroups in step") {
    checkMirrored(dispatch("if (i < 16) return; s[l] = i; barrier(); d[i] = s[63 - l];"),
                  [](uint32_t i) { return i < 16; });
}

TEST_CASE("Any subgroups may return before any number of barriers") {
    const auto returns = [](uint32_t i) { return (i / 64 >> (i % 64 / 16) & 1) != 0; };
    const std::string exit = "if ((g >> l / 16 & 1) != 0) return;";
    checkMirrored(
        dispatch(exit + "for (uint k = 0; k <= g % 3; ++k) { s[l] = i; barrier(); d[i] = s[63 - l]; barrier(); }"),
        returns);
    // Without shared memory.
    checkMirrored(dispatch(exit + "e[i] = i; memoryBarrierBuffer(); barrier(); d[i] = e[i ^ 63];"), returns);
}
