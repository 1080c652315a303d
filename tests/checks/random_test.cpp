// Random accesses of every width and stride, judged here byte by byte.
#include <map>
#include <random>

#include "tests/checks/lab.hpp"

namespace test {
namespace {

constexpr uint32_t arenaBytes = 1 << 15;
constexpr uint32_t invocations = 128;

/// Invocation G takes element first + G / sharing * stride.
struct Pattern {
    explicit Pattern(std::mt19937& random, bool mayShare)
        : bytes(1U << random() % 5), stride(random() % 2 != 0 ? 1 : 1 + random() % 5),
          sharing(mayShare && random() % 4 == 0 ? 3 : 1), first((3000 + random() % 2500) / bytes) {}

    std::string element() const {
        return "of" + std::to_string(bytes) + "[" + std::to_string(first) + " + G / " + std::to_string(sharing) +
               " * " + std::to_string(stride) + "]";
    }

    std::string write() const {
        const std::map<uint32_t, std::string> types{
            {1, "uint8_t"}, {2, "uint16_t"}, {4, "uint"}, {8, "uvec2"}, {16, "uvec4"}};
        return element() + " = " + types.at(bytes) + "(G);";
    }
    std::string read() const { return "if (" + element() + " == " + element() + " + uint8_t(1)) data[G] = 1;"; }

    void forEachByte(const std::function<void(uint32_t byte, uint32_t invocation)>& visit) const {
        for (uint32_t invocation = 0; invocation < invocations; ++invocation)
            for (uint32_t byte = 0; byte < bytes; ++byte)
                visit((first + invocation / sharing * stride) * bytes + byte, invocation);
    }

    uint32_t bytes;
    uint32_t stride;
    uint32_t sharing;
    uint32_t first;
};

void dispatchOn(Lab& lab, const client::Buffer& arena, const std::string& body) {
    lab.dispatch(R"(#extension GL_EXT_shader_16bit_storage : require
        layout(binding = 0) buffer A { uint8_t of1[]; };
        layout(binding = 0) buffer B { uint16_t of2[]; };
        layout(binding = 0) buffer C { uint of4[]; };
        layout(binding = 0) buffer D { uvec2 of8[]; };
        layout(binding = 0) buffer E { uvec4 of16[]; };
        void main() {)" +
                     body + "}",
                 {client::storageBuffer(arena)}, invocations / 64);
}

} // namespace

TEST_CASE("Commands are a hazard exactly when they share a byte that one writes") {
    std::mt19937 random(1);
    uint32_t hazards = 0;
    constexpr uint32_t programs = 60;
    for (uint32_t program = 0; program < programs; ++program) {
        Lab lab(false);
        const client::Buffer& arena = lab.buffer("arena", std::vector<uint32_t>(arenaBytes / 4));
        std::map<uint32_t, bool> isWritten;
        bool isHazard = false;
        for (uint32_t command = 0; command < 3; ++command) {
            if (random() % 4 == 0) {
                lab.commands->barrier();
                isWritten.clear();
            }
            const bool writes = random() % 2 != 0;
            const Pattern pattern(random, !writes);
            dispatchOn(lab, arena, writes ? pattern.write() : pattern.read());
            pattern.forEachByte(
                [&](uint32_t byte, uint32_t) { isHazard |= isWritten.contains(byte) && (writes || isWritten[byte]); });
            pattern.forEachByte([&](uint32_t byte, uint32_t) { isWritten[byte] |= writes; });
        }
        CAPTURE(program);
        CHECK(lab.run().empty() == !isHazard);
        hazards += isHazard ? 1 : 0;
    }
    CHECK((hazards > programs / 5 && hazards < 4 * programs / 5));
}

TEST_CASE("Invocations race exactly when they share a byte that one writes") {
    std::mt19937 random(2);
    uint32_t races = 0;
    constexpr uint32_t programs = 80;
    for (uint32_t program = 0; program < programs; ++program) {
        Lab lab(false);
        const Pattern written(random, false);
        const Pattern read(random, true);
        std::map<uint32_t, uint32_t> writers;
        bool isRace = false;
        written.forEachByte([&](uint32_t byte, uint32_t invocation) { writers[byte] = invocation; });
        read.forEachByte([&](uint32_t byte, uint32_t invocation) {
            isRace |= writers.contains(byte) && writers[byte] != invocation;
        });
        dispatchOn(lab, lab.buffer("arena", std::vector<uint32_t>(arenaBytes / 4)),
                   random() % 2 != 0 ? written.write() + read.read() : read.read() + written.write());
        CAPTURE(program);
        CHECK(lab.run().empty() == !isRace);
        races += isRace ? 1 : 0;
    }
    CHECK((races > programs / 5 && races < 4 * programs / 5));
}

} // namespace test
