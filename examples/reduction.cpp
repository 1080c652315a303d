// A sum that was written for subgroups of 32, and that EXTREMA_OVERRIDE=subgroupSize=64 or subgroupSize=8 exposes.
//
// Each subgroup adds up its numbers, and then the first adds up those sums. The first step stops at 32 lanes, and the
// second takes for granted that one subgroup has a lane for each of the others. With --fixed, neither assumes a size.

#include <numeric>

#include "examples/latent_bug.hpp"

namespace {

constexpr uint32_t numberCount = 256;

constexpr const char* reductionShader = R"(
#extension GL_KHR_shader_subgroup_shuffle : require
layout(local_size_x = 256) in;
layout(binding = 0) buffer B { uint numbers[256]; uint total; };
shared uint sums[256];

uint sumOfSubgroup(uint sum) {
    uint lanes = FIXED ? gl_SubgroupSize : min(gl_SubgroupSize, 32);
    for (uint span = 1; span < lanes; span *= 2)
        sum += subgroupShuffleXor(sum, span);
    return sum;
}

void main() {
    uint sum = sumOfSubgroup(numbers[gl_LocalInvocationIndex]);
    if (subgroupElect())
        sums[gl_SubgroupID] = sum;
    barrier();
    if (gl_SubgroupID != 0)
        return;
    sum = 0;
    for (uint each = gl_SubgroupInvocationID; each < gl_NumSubgroups; each += gl_SubgroupSize) {
        sum += sums[each];
        if (!FIXED)
            break;
    }
    sum = sumOfSubgroup(sum);
    if (subgroupElect())
        total = sum;
})";

example::Outcome addUp(bool fixed) {
    const client::Device device;
    std::vector<uint32_t> numbers(numberCount + 1);
    std::iota(numbers.begin(), numbers.end() - 1, 1);
    const client::Buffer buffer(device, numbers);
    example::dispatchOnce(device, (fixed ? "#define FIXED true" : "#define FIXED false") + std::string(reductionShader),
                          buffer);
    const uint32_t total = buffer.read<uint32_t>().back();
    return {total == numberCount * (numberCount + 1) / 2,
            "the numbers from 1 to 256 add up to " + std::to_string(total)};
}

} // namespace

int main(int count, char** arguments) {
    return example::runWithLatentBug(count, arguments, addUp);
}
