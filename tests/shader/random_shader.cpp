#include "tests/shader/random_shader.hpp"

#include <algorithm>
#include <array>
#include <bit>
#include <functional>
#include <random>
#include <utility>

namespace test {

namespace {

constexpr uint32_t lanes = RandomShader::lanes;
constexpr uint32_t variableCount = 4;
constexpr uint32_t maxDepth = 4;
constexpr uint32_t functionCount = 3;
constexpr std::array<uint32_t, 2> arrayLengths{5, 24};

using Lanes = std::array<uint32_t, lanes>;

/// The subgroup, running in lockstep. Sets of lanes are bit masks.
struct Machine {
    uint32_t active = (1U << lanes) - 1;
    uint32_t broken = 0;
    uint32_t continued = 0;
    Lanes inputs{};
    Lanes trace{};
    Lanes returned{};
    std::array<Lanes, variableCount> variables{};
    std::array<std::array<Lanes, maxDepth + 1>, functionCount> counters{};
    std::array<std::array<Lanes, 24>, 2> arrays{};

    void forEachActive(const std::function<void(uint32_t)>& visit) const {
        for (uint32_t lane = 0; lane < lanes; ++lane)
            if (((active >> lane) & 1) != 0)
                visit(lane);
    }
};

struct Expression {
    std::string text;
    std::function<uint32_t(const Machine&, uint32_t lane)> value;

    /// The active lanes in which it is not zero.
    uint32_t ballot(const Machine& machine) const {
        uint32_t bits = 0;
        machine.forEachActive([&](uint32_t lane) { bits |= (value(machine, lane) != 0 ? 1U : 0U) << lane; });
        return bits;
    }

    Lanes values(const Machine& machine) const {
        Lanes result{};
        machine.forEachActive([&](uint32_t lane) { result[lane] = value(machine, lane); });
        return result;
    }
};

struct Statement {
    std::string text;
    std::function<void(Machine&)> run;
};

struct Place {
    uint32_t depth = 0;
    uint32_t loops = 0;
    bool canBreak = false;
};

std::string literal(uint32_t number) {
    return std::to_string(number) + "u";
}

class Generator {
public:
    explicit Generator(uint32_t seed) : random_(seed) {}

    uint32_t below(uint32_t bound) { return static_cast<uint32_t>(random_() % bound); }

    /// Each function may call those before it.
    Statement addFunction() {
        const Statement body = sequence({}, 3 + below(4));
        const Expression last = expression({}, 2);
        const std::string name = "f" + std::to_string(functions_.size());
        const auto run = [=](Machine& machine) {
            const uint32_t callers = machine.active;
            body.run(machine);
            const Lanes values = last.values(machine);
            machine.forEachActive([&](uint32_t lane) { machine.returned[lane] = values[lane]; });
            machine.active = callers;
        };
        functions_.push_back({name + "()", run});
        return {"uint " + name + "() {\n" + body.text + "return " + last.text + ";\n}\n", run};
    }

private:
    Expression leaf(Place place) {
        const uint32_t index = below(variableCount);
        const uint32_t number = below(4) == 0 ? static_cast<uint32_t>(random_()) : below(9);
        const size_t function = functions_.size();
        const uint32_t loop = place.loops != 0 ? below(place.loops) : 0;
        switch (below(place.loops != 0 ? 8 : 6)) {
        case 0: return {literal(number), [=](const Machine&, uint32_t) { return number; }};
        case 1: return {"lane", [](const Machine&, uint32_t lane) { return lane; }};
        case 2: return {"v[" + literal(index) + "]", [=](const Machine& m, uint32_t) { return m.inputs[index]; }};
        case 6:
        case 7:
            return {"i" + std::to_string(loop),
                    [=](const Machine& m, uint32_t lane) { return m.counters[function][loop][lane]; }};
        default:
            return {"x" + std::to_string(index),
                    [=](const Machine& m, uint32_t lane) { return m.variables[index][lane]; }};
        }
    }

    static Expression combine(const std::string& text, const Expression& a, const Expression& b,
                              uint32_t (*operation)(uint32_t, uint32_t)) {
        return {text, [=](const Machine& m, uint32_t lane) { return operation(a.value(m, lane), b.value(m, lane)); }};
    }

    Expression expression(Place place, uint32_t size) {
        if (size == 0)
            return leaf(place);
        const Expression a = expression(place, size - 1);
        const Expression b = expression(place, below(size));
        const auto infix = [&](const char* sign) { return "(" + a.text + sign + b.text + ")"; };
        const uint32_t array = below(2);
        switch (below(9)) {
        case 0: return combine(infix(" + "), a, b, [](uint32_t x, uint32_t y) { return x + y; });
        case 1: return combine(infix(" - "), a, b, [](uint32_t x, uint32_t y) { return x - y; });
        case 2: return combine(infix(" * "), a, b, [](uint32_t x, uint32_t y) { return x * y; });
        case 3: return combine(infix(" ^ "), a, b, [](uint32_t x, uint32_t y) { return x ^ y; });
        case 4: return combine("min" + infix(", "), a, b, [](uint32_t x, uint32_t y) { return std::min(x, y); });
        case 5:
            return combine("(" + a.text + " / (" + b.text + " | 1u))", a, b,
                           [](uint32_t x, uint32_t y) { return x / (y | 1); });
        case 6:
            return combine("uint(int(" + a.text + ") >> (" + b.text + " & 7u))", a, b, [](uint32_t x, uint32_t y) {
                return static_cast<uint32_t>(static_cast<int32_t>(x) >> (y & 7));
            });
        case 7:
            return {"v[" + a.text + " & 15u]",
                    [=](const Machine& m, uint32_t lane) { return m.inputs[a.value(m, lane) & 15]; }};
        default:
            return {element(array, a), [=](const Machine& m, uint32_t lane) {
                        return m.arrays[array][a.value(m, lane) % arrayLengths[array]][lane];
                    }};
        }
    }

    static std::string element(uint32_t array, const Expression& index) {
        return "a" + std::to_string(array) + "[" + index.text + " % " + literal(arrayLengths[array]) + "]";
    }

    Expression condition(Place place) {
        const Expression operand = expression(place, below(3));
        const uint32_t bound = 1 + below(3);
        return {"(" + operand.text + " % 4u < " + literal(bound) + ")",
                [=](const Machine& m, uint32_t lane) { return operand.value(m, lane) % 4 < bound ? 1U : 0U; }};
    }

    /// A value that the active lanes decide together.
    Expression subgroupValue(Place place) {
        const Expression test = condition(place);
        const Expression value = expression(place, 1);
        switch (below(3)) {
        case 0:
            return {"subgroupBallot" + test.text + ".x", [=](const Machine& m, uint32_t) { return test.ballot(m); }};
        case 1:
            return {"subgroupBroadcastFirst(" + value.text + ")", [=](const Machine& m, uint32_t) {
                        return value.value(m, static_cast<uint32_t>(std::countr_zero(m.active)));
                    }};
        default:
            return {"subgroupExclusiveAdd(" + value.text + ")", [=](const Machine& m, uint32_t lane) {
                        uint32_t sum = 0;
                        m.forEachActive([&](uint32_t other) { sum += other < lane ? value.value(m, other) : 0; });
                        return sum;
                    }};
        }
    }

    Statement assignment(Place place) {
        const uint32_t kind = below(6);
        const uint32_t target = below(variableCount);
        const Expression value = kind == 0 || below(4) == 0 ? subgroupValue(place) : expression(place, below(3));
        const Expression index = expression(place, below(2));
        const std::string name = kind == 0   ? "v[32u + lane] = v[32u + lane] * 31u + "
                                 : kind == 1 ? element(target % 2, index) + " = "
                                             : "x" + std::to_string(target) + " = ";
        return {name + value.text + ";\n", [=](Machine& m) {
                    const Lanes values = value.values(m);
                    const Lanes indices = index.values(m);
                    m.forEachActive([&](uint32_t lane) {
                        if (kind == 0)
                            m.trace[lane] = m.trace[lane] * 31 + values[lane];
                        else if (kind == 1)
                            m.arrays[target % 2][indices[lane] % arrayLengths[target % 2]][lane] = values[lane];
                        else
                            m.variables[target][lane] = values[lane];
                    });
                }};
    }

    Statement floatAssignment(Place place) {
        const char* const steps[] = {"sin(real * 1.7 + t)",
                                     "exp2(real) * t - real",
                                     "log(abs(real) + t) / 3.0",
                                     "atan(real, t - 100.0)",
                                     "mod(real * t, 7.0)",
                                     "pow(abs(real), t / 300.0)",
                                     "normalize(vec2(real, t)).x",
                                     "float(double(real) / double(t))",
                                     "unpackHalf2x16(packHalf2x16(vec2(real, t))).x * 1.1"};
        const std::string operand = expression(place, 1).text;
        return {"{ float t = float(" + operand + " & 255u) + 0.5; real = clamp(" + steps[below(std::size(steps))] +
                    ", -9.0, 9.0); }\n",
                [](Machine&) {}};
    }

    Statement call() {
        const Statement function = functions_[below(static_cast<uint32_t>(functions_.size()))];
        const uint32_t target = below(variableCount);
        return {"x" + std::to_string(target) + " = " + function.text + ";\n", [=](Machine& m) {
                    function.run(m);
                    m.forEachActive([&](uint32_t lane) { m.variables[target][lane] = m.returned[lane]; });
                }};
    }

    Statement jump(Place place) {
        const uint32_t kind = below(5);
        if (kind < 2 && place.canBreak)
            return {"break;\n", [](Machine& m) { m.broken |= std::exchange(m.active, 0); }};
        if (kind < 4 && place.loops != 0)
            return {"continue;\n", [](Machine& m) { m.continued |= std::exchange(m.active, 0); }};
        const Expression value = expression(place, 1);
        return {"return " + value.text + ";\n", [=](Machine& m) {
                    m.forEachActive([&](uint32_t lane) { m.returned[lane] = value.value(m, lane); });
                    m.active = 0;
                }};
    }

    Statement selection(Place place) {
        const Expression test = condition(place);
        const Statement first = sequence(place, below(3), below(2) == 0);
        const Statement second = sequence(place, below(2), below(8) == 0);
        return {"if " + test.text + " {\n" + first.text + "} else {\n" + second.text + "}\n", [=](Machine& m) {
                    const uint32_t taken = test.ballot(m);
                    const uint32_t others = std::exchange(m.active, taken) & ~taken;
                    first.run(m);
                    const uint32_t waiting = std::exchange(m.active, others);
                    second.run(m);
                    m.active |= waiting;
                }};
    }

    Statement loop(Place place) {
        const Expression bound = expression(place, below(2));
        const Statement body = sequence({place.depth, place.loops + 1, true}, 1 + below(3), below(10) == 0);
        const bool testsFirst = below(3) != 0;
        const size_t function = functions_.size();
        const std::string counter = "i" + std::to_string(place.loops);
        const std::string limit = " < " + bound.text + " % 4u";
        const std::string text =
            testsFirst
                ? "for (uint " + counter + " = 0u; " + counter + limit + "; ++" + counter + ") {\n" + body.text + "}\n"
                : "{ uint " + counter + " = 0u; do {\n" + body.text + "} while (++" + counter + limit + "); }\n";
        return {text, [=](Machine& m) {
                    const std::array outer{std::exchange(m.broken, 0), std::exchange(m.continued, 0)};
                    for (uint32_t turn = 0; m.active != 0; ++turn) {
                        m.counters[function][place.loops].fill(turn);
                        m.forEachActive([&](uint32_t lane) {
                            if ((testsFirst || turn != 0) && turn >= bound.value(m, lane) % 4)
                                m.broken |= 1U << lane;
                        });
                        m.active &= ~m.broken;
                        body.run(m);
                        m.active |= std::exchange(m.continued, 0);
                    }
                    m.active = std::exchange(m.broken, outer[0]);
                    m.continued = outer[1];
                }};
    }

    Statement switchStatement(Place place) {
        const Expression selector = expression(place, below(2));
        const uint32_t count = 2 + below(3);
        const uint32_t defaultCase = below(count + 1);
        std::vector<Statement> cases;
        std::string text = "switch (" + selector.text + " % 5u) {\n";
        for (uint32_t index = 0; index < count; ++index) {
            cases.push_back(sequence({place.depth, place.loops, true}, 1 + below(2), below(3) != 0));
            text += (index == defaultCase ? "default" : "case " + literal(index)) + ":\n" + cases.back().text;
        }
        return {text + "}\n", [=](Machine& m) {
                    std::array<uint32_t, 5> entering{};
                    m.forEachActive([&](uint32_t lane) {
                        entering[selector.value(m, lane) % 5 < count ? selector.value(m, lane) % 5 : defaultCase] |=
                            1U << lane;
                    });
                    const uint32_t outer = std::exchange(m.broken, 0);
                    m.active = 0;
                    for (uint32_t index = 0; index < count; ++index) {
                        m.active |= entering[index];
                        cases[index].run(m);
                    }
                    m.active |= entering[count] | std::exchange(m.broken, outer);
                }};
    }

    Statement statement(Place place) {
        const Place inner{place.depth + 1, place.loops, place.canBreak};
        switch (below(place.depth < maxDepth ? 11 : 5)) {
        case 0: return floatAssignment(place);
        case 5:
        case 6: return selection(inner);
        case 7:
        case 8: return loop(inner);
        case 9: return switchStatement(inner);
        case 10: return functions_.empty() || place.depth > 1 ? assignment(place) : call();
        default: return assignment(place);
        }
    }

    Statement sequence(Place place, uint32_t length, bool endsInJump = false) {
        std::vector<Statement> statements;
        std::string text;
        for (uint32_t index = 0; index < length + (endsInJump ? 1 : 0); ++index) {
            statements.push_back(index < length ? statement(place) : jump(place));
            text += statements.back().text;
        }
        return {text, [=](Machine& m) {
                    for (const Statement& each : statements)
                        each.run(m);
                }};
    }

    std::mt19937 random_;
    std::vector<Statement> functions_;
};

const char* const prologue = R"(#extension GL_KHR_shader_subgroup_ballot : require
#extension GL_KHR_shader_subgroup_arithmetic : require
layout(local_size_x = 16) in;
layout(binding = 0) buffer B { uint v[]; };
uint lane, x0, x1, x2, x3, a0[5], a1[24];
float real;
)";

const char* const epilogue = R"(void main() {
lane = gl_LocalInvocationIndex; x0 = v[lane]; x1 = v[0]; x2 = 0u; x3 = 0u; real = 1.0;
for (uint i = 0u; i < 24u; ++i) a1[i] = a0[i % 5u] = 0u;
uint hash = f0();
hash = hash * 31u + f1();
hash = hash * 31u + f2();
v[16u + lane] = (((hash * 31u + x0) * 31u + x1) * 31u + x2) * 31u + x3;
v[48u + lane] = floatBitsToUint(real);
})";

} // namespace

RandomShader::RandomShader(uint32_t seed) : glsl(prologue), initial(size_t{4} * lanes) {
    Generator generator(seed);
    Machine machine;
    for (uint32_t lane = 0; lane < lanes; ++lane)
        machine.variables[0][lane] = machine.inputs[lane] = initial[lane] = generator.below(1000);
    machine.variables[1].fill(machine.inputs[0]);

    Lanes hash{};
    const auto mix = [&](const Lanes& values) {
        for (uint32_t lane = 0; lane < lanes; ++lane)
            hash[lane] = hash[lane] * 31 + values[lane];
    };
    for (uint32_t index = 0; index < functionCount; ++index) {
        const Statement function = generator.addFunction();
        glsl += function.text;
        function.run(machine);
        mix(machine.returned);
    }
    glsl += epilogue;
    for (const Lanes& variable : machine.variables)
        mix(variable);
    for (const Lanes& row : {machine.inputs, hash, machine.trace})
        expected.insert(expected.end(), row.begin(), row.end());
}

} // namespace test
