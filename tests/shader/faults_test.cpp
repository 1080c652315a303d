#include <random>

#include <pthread.h>
#if defined(__linux__)
#include <sys/resource.h>
#endif

#include "tests/shader/compute.hpp"

using namespace client;
using Catch::Contains;

namespace {

using Words = std::vector<uint32_t>;

bool isAccepted(const Spirv& module) {
    const Buffer buffer(test::device(), Words(16));
    const DescriptorSet set(test::device(), {storageBuffer(buffer)});
    try {
        makeComputePipeline(test::device(), {.shader = module, .layouts = {set.layout()}});
        return true;
    } catch (const VulkanError&) {
        return false;
    }
}

Spirv moduleWith(const std::string& body, const std::string& declarations = "", const std::string& functions = "") {
    return assembleSpirv(test::computeAssembly(body, declarations, functions));
}

std::string repeated(uint32_t count, std::string (*part)(const std::string& index, const std::string& next)) {
    std::string text;
    for (uint32_t index = 0; index < count; ++index)
        text += part(std::to_string(index), std::to_string(index + 1)) + "\n";
    return text;
}

Spirv nestedSelections(uint32_t depth) {
    const auto open = [](const std::string& i, const std::string&) {
        return "OpSelectionMerge %m" + i + " None\nOpBranchConditional %low %t" + i + " %m" + i + "\n%t" + i +
               " = OpLabel";
    };
    std::string body = "%low = OpULessThan %bool %lane %eight\n" + repeated(depth, open) + "OpStore %own %one\n";
    for (uint32_t index = depth; index-- != 0;)
        body += "OpBranch %m" + std::to_string(index) + "\n%m" + std::to_string(index) + " = OpLabel\n";
    return moduleWith(body);
}

/// Each function calls the next twice.
Spirv doublingCalls(uint32_t depth) {
    const auto function = [](const std::string& i, const std::string& next) {
        return "%f" + i + " = OpFunction %void None %Procedure\n%l" + i + " = OpLabel\n%a" + i +
               " = OpFunctionCall %void %f" + next + "\n%b" + i + " = OpFunctionCall %void %f" + next +
               "\nOpReturn\nOpFunctionEnd";
    };
    return moduleWith("%call = OpFunctionCall %void %f0", "",
                      repeated(depth, function) + "%f" + std::to_string(depth) +
                          " = OpFunction %void None %Procedure\n%end = OpLabel\nOpReturn\nOpFunctionEnd");
}

size_t occurrences(const std::string& text, const std::string& part) {
    size_t count = 0;
    for (size_t at = text.find(part); at != std::string::npos; at = text.find(part, at + 1))
        ++count;
    return count;
}

} // namespace

TEST_CASE("a malformed or unsupported module is refused by the name of its instruction") {
    if (!test::inChild()) {
        const std::string log = test::rerunInChild({}).standardError;
        CHECK_THAT(log, Contains("OpIAdd at word") && Contains("is not a value that is defined here"));
        CHECK_THAT(log, Contains("OpCompositeExtract at word") && Contains("OpTypeEvent at word"));
        CHECK_THAT(log, Contains("OpStore at word") && Contains("runs past the end"));
        CHECK_THAT(log, Contains("OpFunctionCall at word") && Contains("no recursion"));
        CHECK_THAT(log, Contains("OpCapability at word 5"));
        return;
    }
    const Spirv sound = moduleWith("OpStore %own %one");
    CHECK(isAccepted(sound));
    CHECK_FALSE(isAccepted(moduleWith("%sum = OpIAdd %uint %lane %nowhere")));
    CHECK_FALSE(isAccepted(moduleWith("%part = OpCompositeExtract %uint %lane 3")));
    CHECK_FALSE(isAccepted(moduleWith("", "%event = OpTypeEvent")));
    CHECK_FALSE(isAccepted(Spirv(sound.begin(), sound.end() - 3)));
    CHECK_FALSE(isAccepted(moduleWith("%call = OpFunctionCall %void %main")));
    CHECK_FALSE(isAccepted(assembleSpirv("OpCapability Kernel\n" + test::computeAssembly(""))));
}

TEST_CASE("no truncated module is accepted, and no damaged one crashes the driver") {
    if (test::delegatedToChild({}))
        return;
    const Spirv sound = compileGlsl(VK_SHADER_STAGE_COMPUTE_BIT, R"(
        layout(binding = 0) buffer B { mat3 m; uint v[]; };
        shared vec3 cache[4];
        uint pick(uint a[20], uint i) { switch (i) { case 1: return a[3]; case 2: ++i; default: return a[i]; } }
        void main() {
            uint a[20];
            for (uint i = 0; i < 20; ++i) { if (v[i] == 0) continue; a[i] = atomicAdd(v[i], 1); }
            cache[v[0]] = normalize(inverse(m) * vec3(pick(a, v[1])));
        })");
    for (size_t length = 1; length < sound.size(); length += 7)
        CHECK(isAccepted(Spirv(sound.begin(), sound.begin() + static_cast<ptrdiff_t>(length))) == false);
    std::mt19937 random(1);
    for (uint32_t round = 0; round < 2000; ++round) {
        Spirv damaged = sound;
        uint32_t& word = damaged[random() % damaged.size()];
        word = round % 2 == 0 ? static_cast<uint32_t>(random() % 100) : word ^ 1U << random() % 32;
        isAccepted(damaged);
    }
    CHECK(isAccepted(sound));
}

TEST_CASE("a module past the limits is refused quickly, and one below them runs") {
    if (!test::inChild()) {
        const std::string log = test::rerunInChild({}).standardError;
        CHECK_THAT(log, Contains("control flow is nested deeper than the limit of 1023"));
        CHECK_THAT(log, Contains("over the limit of 1048576 instructions"));
        CHECK_THAT(log, Contains("scalar operations"));
        return;
    }
#if defined(__linux__)
    const rlimit seconds{30, 30};
    REQUIRE(setrlimit(RLIMIT_CPU, &seconds) == 0);
#endif
    const test::MemoryCap cap(size_t{512} << 20);
    CHECK(test::compute(nestedSelections(200), Words(9)) == Words{1, 1, 1, 1, 1, 1, 1, 1, 0});
    CHECK(isAccepted(nestedSelections(1023)));
    CHECK(isAccepted(doublingCalls(10)));
    CHECK_FALSE(isAccepted(nestedSelections(1024)));
    CHECK_FALSE(isAccepted(doublingCalls(60)));
    CHECK_FALSE(isAccepted(moduleWith("%copy = OpCopyLogical %Huge %null", R"(
        %billion = OpConstant %uint 1000000000
        %Row = OpTypeArray %uint %billion
        %Huge = OpTypeArray %Row %billion
        %null = OpConstantNull %Huge)")));
}

TEST_CASE("the most deeply nested module can be translated from a thread with a small stack") {
    if (test::delegatedToChild({}))
        return;
    struct Work {
        Spirv module = nestedSelections(1023);
        bool accepted = false;
    } work;
    test::device();
    pthread_attr_t attributes;
    REQUIRE(pthread_attr_init(&attributes) == 0);
    REQUIRE(pthread_attr_setstacksize(&attributes, size_t{128} << 10) == 0);
    const auto translate = [](void* own) -> void* {
        static_cast<Work*>(own)->accepted = isAccepted(static_cast<Work*>(own)->module);
        return nullptr;
    };
    pthread_t thread{};
    REQUIRE(pthread_create(&thread, &attributes, translate, &work) == 0);
    pthread_join(thread, nullptr);
    pthread_attr_destroy(&attributes);
    CHECK(work.accepted);
}

#if defined(__linux__)
TEST_CASE("EXTREMA_DEBUG=validate refuses what only the validator finds") {
    // Nothing uses the second type, but a module may declare each number type only once.
    const Spirv invalid = moduleWith("", "%again = OpTypeInt 32 0");
    if (test::inChild()) {
        CHECK(isAccepted(moduleWith("OpStore %own %one")));
        CHECK_FALSE(isAccepted(invalid));
        return;
    }
    CHECK(isAccepted(invalid));
    CHECK_THAT(test::rerunInChild({"EXTREMA_DEBUG=validate"}).standardError,
               Contains("SPIR-V validator") && Contains("OpTypeInt"));
}
#endif

TEST_CASE("EXTREMA_DEBUG=bounds reports each site once, with its binding, offset and line") {
    if (!test::inChild()) {
        const std::string log = test::rerunInChild({"EXTREMA_DEBUG=bounds"}).standardError;
        CHECK_THAT(log, Contains("compute shader") && Contains("store out of bounds in set 0, binding 0"));
        CHECK_THAT(log, Contains("101), at offset 400"));
        CHECK_THAT(log, Contains("load out of bounds through a pointer") && Contains("102), at address 0x"));
        CHECK(occurrences(log, "out of bounds") == 2);
        return;
    }
    const Buffer target(test::device(), Words{5, 6}, VK_BUFFER_USAGE_SHADER_DEVICE_ADDRESS_BIT);
    const uint64_t address = target.deviceAddress();
    const Spirv module = compileGlsl(VK_SHADER_STAGE_COMPUTE_BIT, R"(
        #extension GL_EXT_buffer_reference : require
        layout(buffer_reference) buffer Target { uint words[]; };
        layout(binding = 0) buffer B { Target target; uint v[]; };
        #line 100
        void main() {
            v[98] = 1;
            atomicExchange(v[0], target.words[2] + target.words[1]);
        })",
                                     {.debugInfo = true});
    CHECK(test::compute(module, Words{uint32_t(address), uint32_t(address >> 32), 0}, 8)[2] == 6);
}
