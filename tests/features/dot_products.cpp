#include <optional>
#include <random>

#include "tests/features/helpers.hpp"

namespace features {
namespace {

using Wide = __int128;

/// Opcodes 4450 to 4455 are signed, unsigned and mixed, and then the same with a saturating accumulator.
constexpr uint32_t firstOpcode = 4450;
constexpr uint32_t operations = 6;

struct Shape {
    uint32_t bits, length, resultBits;
    bool isPacked = false;
};

/// One invocation's part of the buffer.
struct Lane {
    uint64_t a[4], b[4], accumulator, results[operations];
};

Wide valueOf(uint64_t word, uint32_t bits, bool isSigned) {
    const Wide low = word & (~uint64_t{0} >> (64 - bits));
    return isSigned && low >> (bits - 1) ? low - (Wide{1} << bits) : low;
}

/// Nothing where the specification leaves the result undefined: when a saturating product overflows before its sum.
std::optional<uint64_t> expected(const Shape& shape, const Lane& lane, uint32_t operation) {
    const bool isSigned = operation % 3 != 1;
    const Wide lowest = isSigned ? -(Wide{1} << (shape.resultBits - 1)) : 0;
    const Wide highest = lowest + (Wide{1} << shape.resultBits) - 1;
    Wide sum = 0;
    Wide magnitudes = 0;
    for (uint32_t i = 0; i < shape.length; ++i) {
        const Wide product =
            valueOf(lane.a[i], shape.bits, isSigned) * valueOf(lane.b[i], shape.bits, operation % 3 == 0);
        sum += product;
        magnitudes += product < 0 ? -product : product;
    }
    if (operation >= 3) {
        if (magnitudes > highest)
            return {};
        sum = std::clamp(sum + valueOf(lane.accumulator, shape.resultBits, isSigned), lowest, highest);
    }
    return uint64_t(valueOf(uint64_t(sum), shape.resultBits, false));
}

std::string shaderFor(const Shape& shape) {
    const std::string result = "uint" + std::to_string(shape.resultBits) + "_t";
    const std::string vector = "u" + std::to_string(shape.bits) + "vec" + std::to_string(shape.length);
    const std::string operand = shape.isPacked ? "uint" : vector;
    std::string text = R"(
        layout(local_size_x = 64) in;
        struct Lane { u64vec4 a, b; uint64_t accumulator, results[6]; };
        layout(binding = 0, scalar) buffer B { Lane lanes[]; };
        #define lane lanes[gl_LocalInvocationIndex]
        #define OPERAND(v) )" +
                       std::string(shape.isPacked ? "pack32" : "") + "(" + vector + "(v))\n";
    std::string body;
    for (uint32_t operation = 0; operation < operations; ++operation) {
        const std::string name = "dot" + std::to_string(operation);
        text += R"(spirv_instruction(extensions = ["SPV_KHR_integer_dot_product"],
                                     capabilities = [6016, 6017, 6018, 6019], id = )" +
                std::to_string(firstOpcode + operation) + ") " + result + " " + name + "(" + operand + " a, " +
                operand + " b" + (operation >= 3 ? ", " + result + " c" : "") +
                (shape.isPacked ? ", spirv_literal int format" : "") + ");";
        body += "lane.results[" + std::to_string(operation) + "] = " + name + "(OPERAND(lane.a), OPERAND(lane.b)" +
                (operation >= 3 ? ", " + result + "(lane.accumulator)" : "") + (shape.isPacked ? ", 0" : "") + ");";
    }
    return text + "void main() {" + body + "}";
}

} // namespace

TEST_CASE("Integer dot products extend by their signs, wrap, and saturate when they accumulate",
          "[VK_KHR_shader_integer_dot_product][shaderIntegerDotProduct]") {
    const Shape shape = GENERATE(Shape{8, 4, 32, true}, Shape{8, 4, 32}, Shape{8, 3, 8}, Shape{16, 2, 16},
                                 Shape{16, 3, 64}, Shape{32, 4, 32}, Shape{32, 2, 64});
    CAPTURE(shape.bits, shape.length, shape.resultBits, shape.isPacked);
    std::mt19937_64 random(1);
    std::vector<Lane> lanes(64);
    for (size_t index = 0; index < lanes.size(); ++index) {
        // Half the lanes have small operands, so that every shape has defined sums that saturate.
        for (uint32_t i = 0; i < 4; ++i) {
            lanes[index].a[i] = index % 2 ? random() : random() % 9 - (index & 2);
            lanes[index].b[i] = index % 2 ? random() : random() % 5;
        }
        lanes[index].accumulator = (random() % 2 << (shape.resultBits - 1)) + random() % 16 - 8;
    }
    Words words(lanes.size() * sizeof(Lane) / 4);
    std::memcpy(words.data(), lanes.data(), words.size() * 4);
    std::memcpy(lanes.data(), compute(shaderFor(shape), words).data(), words.size() * 4);
    for (uint32_t operation = 0; operation < operations; ++operation) {
        std::vector<uint64_t> found;
        std::vector<uint64_t> wanted;
        for (const Lane& lane : lanes)
            if (const auto value = expected(shape, lane, operation)) {
                found.push_back(lane.results[operation]);
                wanted.push_back(*value);
            }
        CAPTURE(operation);
        CHECK(wanted.size() >= 16);
        CHECK(found == wanted);
    }
}

} // namespace features
