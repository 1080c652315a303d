// LLVM neither holds the application up nor brings it down.
#include <thread>

#include "tests/api/linux/process.hpp"

using namespace client;
using namespace std::chrono_literals;

namespace {

/// A shader that takes LLVM long: 2^depth steps, which depend on each other.
class LongShader {
public:
    LongShader(const Device& device, uint32_t depth)
        : device_(device), depth_(depth), counter_(device, source(depth).c_str()) {}

    void record(Commands& commands, uint32_t groups) const {
        commands.bind(counter_.pipeline, {counter_.set});
        commands.dispatch(groups);
    }

    void run(uint32_t groups) const {
        client::run(device_, [&](Commands& commands) { record(commands, groups); });
    }

    bool isRight() const {
        uint32_t x = 1;
        for (uint32_t step = 0; step < 1U << depth_; step++)
            x = (x ^ (x >> 7)) * 0x9e3779b9 + 1;
        return counter_.value() == x;
    }

private:
    static std::string source(uint32_t depth) {
        std::string text = "layout(local_size_x = 16) in; layout(binding = 0) buffer B { uint value; };"
                           "uint f0(uint x) { return (x ^ (x >> 7)) * 0x9e3779b9u + 1u; }";
        for (uint32_t level = 1; level <= depth; level++) {
            const std::string inner = "f" + std::to_string(level - 1);
            text.append("uint f" + std::to_string(level)).append("(uint x) { return " + inner);
            text.append("(" + inner).append("(x)); }");
        }
        return text + "void main() { uint x = f" + std::to_string(depth) +
               "(gl_GlobalInvocationID.x); if (gl_GlobalInvocationID.x == 1 || x == 0 && value == 1) value = x; }";
    }

    const Device& device_;
    uint32_t depth_;
    test::Counter counter_;
};

/// Leaves the process only so much memory, the free parts of its heap included. It needs MALLOC_ARENA_MAX=1.
class Famine {
public:
    explicit Famine(size_t spareBytes) {
        while (void* block = std::malloc(blockBytes))
            last_ = new (block) void*(last_);
        giveBack(spareBytes);
    }
    ~Famine() { giveBack(SIZE_MAX); }
    Famine(const Famine&) = delete;
    Famine& operator=(const Famine&) = delete;

private:
    static constexpr size_t blockBytes = 2048;

    void giveBack(size_t bytes) {
        for (size_t given = 0; given < bytes && last_ != nullptr; given += blockBytes)
            std::free(std::exchange(last_, static_cast<void*>(*static_cast<void**>(last_))));
    }

    const test::MemoryCap cap_{size_t{16} << 20};
    void* last_ = nullptr;
};

test::ChildResult rerunWith(uint32_t parameter) {
    return test::rerunInChild(
        {"EXTREMA_TIER=compile", "EXTREMA_THREADS=1", "MALLOC_ARENA_MAX=1", "PARAMETER=" + std::to_string(parameter)});
}

bool isCompiling() {
    return !test::threadsNamed("extrema-compile").empty();
}

bool canCapTheCompiler() {
    return test::hasCompiler() && !test::sanitizerReservesMemory && !test::isEmulated();
}

uint32_t parameter() {
    return static_cast<uint32_t>(std::stoul(std::getenv("PARAMETER")));
}

} // namespace

TEST_CASE("Destroying a device does not wait for LLVM, and the library stays until LLVM is done", "[slow]") {
    if (!test::hasCompiler() || test::isEmulated()) {
        SUCCEED("no compiler to wait for");
        return;
    }
    if (test::delegatedToChild({"EXTREMA_TIER=auto"}))
        return;
    {
        const Device device;
        const LongShader shader(device, 11);
        for (int round = 0; round < 100'000 && !test::isMapped("libextrema_compiler"); round++)
            shader.run(200);
        REQUIRE(shader.isRight());
    }
    REQUIRE(isCompiling());
    CHECK(test::isMapped("libvulkan_extrema"));
    CHECK(test::drawsCorrectly(Device(), 1));
    for (int tenths = 0; tenths < 1200 && isCompiling(); tenths++)
        std::this_thread::sleep_for(100ms);
    CHECK_FALSE(isCompiling());
    CHECK(test::drawsCorrectly(Device(), 2, 8));
    CHECK_FALSE(test::isMapped("libvulkan_extrema"));
}

TEST_CASE("With too little memory for LLVM, a program stays in its first tier", "[slow]") {
    if (!canCapTheCompiler()) {
        SUCCEED("no compiler to cap");
        return;
    }
    if (!test::inChild()) {
        for (const uint32_t kibibytes : {2500, 3000, 7000})
            CHECK_THAT(rerunWith(kibibytes).standardError, Catch::Contains("too little memory"));
        return;
    }
    const Device device;
    LongShader(device, 0).run(1);
    const LongShader shader(device, 10);
    const Famine famine(size_t{parameter()} << 10);
    shader.run(1);
    CHECK(shader.isRight());
}

TEST_CASE("When memory runs out while LLVM is at work, the process carries on", "[slow]") {
    if (!canCapTheCompiler()) {
        SUCCEED("no compiler to cap");
        return;
    }
    if (!test::inChild()) {
        // It runs out in another part of LLVM each time.
        for (const uint32_t milliseconds : {15, 30, 60, 120, 240})
            rerunWith(milliseconds);
        return;
    }
    const Device device;
    const LongShader compiled(device, 0);
    compiled.run(1);
    {
        const Device other;
        LongShader(other, 0).run(1);
        const LongShader shader(other, 10);
        const auto timeline = test::makeTimeline(other);
        Commands commands(other);
        shader.record(commands, 1);
        check(test::submitBetween(other.queue(), commands, timeline, 0));
        VkResult result = test::waitFor(other, timeline, 1, parameter() * uint64_t{1'000'000});
        if (result == VK_TIMEOUT) {
            const Famine famine(0);
            result = test::waitFor(other, timeline, 1);
        }
        CHECK((result == VK_SUCCESS ? shader.isRight() : result == VK_ERROR_DEVICE_LOST));
    }
    compiled.run(1);
    CHECK(compiled.isRight());
    CHECK(test::drawsCorrectly(device, 1, 8));
}
