#include "ir/builder.hpp"

#include <algorithm>
#include <array>
#include <bit>
#include <utility>

#include "base/arena.hpp"
#include "base/assert.hpp"
#include "base/cpu.hpp"
#include "base/log.hpp"
#include "ir/fold.hpp"
#include "ir/typing.hpp"

namespace extrema::ir {
namespace {

thread_local Builder* currentBuilder = nullptr;

constexpr uint32_t maxScratchBytes = 1U << 28;

uint32_t hashOf(const Instruction& instruction) {
    uint64_t hash = instruction.immediate + (static_cast<uint64_t>(instruction.op) << 40) +
                    (static_cast<uint64_t>(instruction.type) << 48);
    for (uint32_t i = 0; i < 3; ++i)
        hash = ((hash ^ (hash >> 32)) + instruction.operands[i].id) * 0x9e3779b97f4a7c15;
    return static_cast<uint32_t>(hash >> 32);
}

[[noreturn, gnu::noinline]] void refuseSize() {
    throw Error(formatText("the program is over the limit of %u IR instructions", Builder::maxInstructions));
}

bool isPure(const Instruction& instruction) {
    return info(instruction.op).kind <= Kind::CrossLane ||
           (isLoad(instruction.op) && instruction.memory >= Memory::Invariant);
}

/// An arm of a construct. A value is visible while its scope is open.
struct Scope {
    bool open = true;
    uint32_t mergedInto = UINT32_MAX; ///< Set when the construct proves unnecessary.
};

struct Construct {
    Op op = Op::Block;
    uint32_t start = 0; ///< Zero if it was not emitted: it is unreachable, or its condition is constant.
    uint32_t label = 0;
    uint32_t outerScope = 0;
    uint32_t outerHorizon = 0;
    uint32_t breaks = 0;
    uint32_t finalBreak = 0; ///< An unconditional Break directly in this construct.
    bool elseReachable = false;
    bool hasElse = false;
    bool thenFallsThrough = false;
};

/// What a variable is known to hold.
struct Known {
    Value value;
    uint32_t scope = 0;
    uint32_t time = 0;
};

} // namespace

struct Builder::State {
    FloatModeScope floatMode;
    Builder* outer = nullptr;
    Function function;

    std::vector<uint32_t> scopeOf;
    std::vector<Scope> scopes{1};
    uint32_t scope = 0;
    std::vector<Construct> constructs;
    uint32_t labels = 0;
    bool reachable = true;

    std::vector<uint32_t> table = std::vector<uint32_t>(2048);
    uint32_t tableLoad = 0;

    /// Emitters repeat their constant expressions, and evaluating one costs far more than looking it up.
    std::array<std::pair<Instruction, Value>, 64> recentFolds{};
    std::array<Value, 128> recentLaneConstants{};

    std::vector<Known> known;
    uint32_t horizon = 0; ///< What was known of variables before this time may be changed by an enclosing loop.
    uint32_t clock = 0;
    std::vector<uint32_t> zeroedVariables;
    std::vector<uint32_t> escapeVariable; ///< By value: one more than the variable that carries it out of its scope.

    bool isOpen(uint32_t index) {
        uint32_t root = index;
        while (scopes[root].mergedInto != UINT32_MAX)
            root = scopes[root].mergedInto;
        if (root != index)
            scopes[index].mergedInto = root;
        return scopes[root].open;
    }

    Value append(const Instruction& instruction) {
        if (function.code.size() >= maxInstructions)
            refuseSize();
        function.code.push_back(instruction);
        scopeOf.push_back(info(instruction.op).kind == Kind::Leaf ? 0 : scope);
        return {static_cast<uint32_t>(function.code.size() - 1)};
    }

    uint32_t& findEntry(const Instruction& instruction) {
        const auto mask = static_cast<uint32_t>(table.size() - 1);
        uint32_t at = hashOf(instruction) & mask;
        while (table[at] != 0 && function.code[table[at]] != instruction)
            at = (at + 1) & mask;
        return table[at];
    }

    Value appendOnce(const Instruction& instruction) {
        if (tableLoad * size_t{2} > table.size())
            for (const uint32_t id : std::exchange(table, std::vector<uint32_t>(table.size() * 4)))
                if (id != 0)
                    findEntry(function.code[id]) = id;
        uint32_t& entry = findEntry(instruction);
        tableLoad += entry == 0 ? 1 : 0;
        if (entry == 0 || !isOpen(scopeOf[entry]))
            entry = append(instruction).id;
        return {entry};
    }

    Value evaluateOnce(Builder& builder, const Instruction& instruction) {
        auto& [key, value] = recentFolds[hashOf(instruction) % recentFolds.size()];
        if (key != instruction) {
            value = evaluate(builder, instruction);
            key = instruction;
        }
        return value;
    }

    void openScope() {
        scope = static_cast<uint32_t>(scopes.size());
        scopes.emplace_back();
    }

    Label open(const Instruction& instruction, bool emitted) {
        Construct construct{instruction.op, emitted ? append(instruction).id : 0, ++labels, scope, horizon};
        construct.elseReachable = reachable;
        constructs.push_back(construct);
        if (emitted)
            openScope();
        return {labels};
    }

    Construct& innermost() {
        if (constructs.empty())
            throw Error("IR: no construct is open");
        return constructs.back();
    }

    Construct* innermostEmitted() {
        const auto found =
            std::find_if(constructs.rbegin(), constructs.rend(), [](const Construct& each) { return each.start != 0; });
        return found != constructs.rend() ? &*found : nullptr;
    }

    /// True if the construct needs no End, because it has been taken out.
    bool dissolve(Construct& construct) {
        std::vector<Instruction>& code = function.code;
        const uint32_t last = construct.finalBreak;
        if (construct.op == Op::If) {
            const auto isLeaf = [](const Instruction& each) { return info(each.op).kind == Kind::Leaf; };
            if (construct.hasElse || last == 0 || !std::all_of(&code[construct.start + 1], &code[last], isLeaf))
                return false;
            code[last].operands[0] = code[construct.start].operands[0];
        } else {
            if (last != 0 && code[last].immediate == construct.start) {
                code[last] = {};
                code[construct.start].op = construct.op = Op::Block;
                --construct.breaks;
                reachable = true;
            }
            if (construct.op == Op::Loop || construct.breaks != 0)
                return false;
        }
        code[construct.start] = {};
        return true;
    }

    /// Adds the stores that could not be placed when they were asked for.
    void spliceStores(std::span<const Value> zeros) {
        const std::vector<Instruction> old = std::exchange(function.code, {});
        std::vector<Instruction>& code = function.code;
        code.reserve(old.size() + 2 * zeros.size() + 1);
        code.emplace_back();
        const auto store = [&](uint32_t variable, size_t value) {
            code.push_back(
                {.op = Op::StoreVariable, .operands = {{static_cast<uint32_t>(value)}}, .immediate = variable});
        };
        for (size_t i = 0; i < zeros.size(); ++i) {
            code.push_back(old[zeros[i].id]);
            store(zeroedVariables[i], code.size() - 1);
        }
        escapeVariable.resize(old.size());
        std::vector<uint32_t> moved(old.size());
        std::vector<uint32_t> pending;
        for (uint32_t index = 1; index < old.size(); ++index) {
            moved[index] = static_cast<uint32_t>(code.size());
            Instruction& instruction = code.emplace_back(old[index]);
            for (Value& operand : instruction.operands)
                operand.id = moved[operand.id];
            if (instruction.op == Op::Break)
                instruction.immediate = moved[instruction.immediate];
            if (escapeVariable[index] != 0)
                pending.push_back(index);
            if (index + 1 < old.size() && old[index + 1].op == Op::CallResult)
                continue;
            for (const uint32_t value : pending)
                store(escapeVariable[value] - 1, moved[value]);
            pending.clear();
        }
    }

    /// The value, or a load of it if its scope has closed.
    Value bringIntoScope(Builder& builder, Value value) {
        if (value.id == 0 || value.id >= scopeOf.size())
            throw Error("IR: an operand is missing");
        if (isOpen(scopeOf[value.id]))
            return value;
        escapeVariable.resize(scopeOf.size());
        if (escapeVariable[value.id] == 0)
            escapeVariable[value.id] = builder.addVariable(function[value].type) + 1;
        return builder.loadVariable(escapeVariable[value.id] - 1);
    }
};

Builder::Builder(uint32_t lanes) : state_(std::make_unique<State>()), function_(&state_->function) {
    EXTREMA_ASSERT(lanes == defaultLanes || lanes == maxLanes);
    state_->function.lanes = lanes;
    state_->function.code.reserve(1024);
    state_->scopeOf.reserve(1024);
    state_->append({});
    state_->outer = std::exchange(currentBuilder, this);
}

Builder::~Builder() {
    EXTREMA_ASSERT(currentBuilder == this);
    currentBuilder = state_->outer;
}

Builder& Builder::current() {
    if (currentBuilder == nullptr)
        throw Error("IR: there is no builder on this thread");
    return *currentBuilder;
}

Function Builder::finish() {
    State& state = *state_;
    if (!state.constructs.empty())
        throw Error("IR: a construct is still open");
    std::vector<Value> zeros;
    for (const uint32_t variable : state.zeroedVariables)
        zeros.push_back(constant(state.function.variables[variable], 0));
    if (!zeros.empty())
        state.spliceStores(zeros);
    return std::move(state.function);
}

Value Builder::emit(Instruction instruction) {
    State& state = *state_;
    const OpInfo& row = info(instruction.op);
    for (uint32_t i = 0; i < row.operandCount; ++i)
        instruction.operands[i] = state.bringIntoScope(*this, instruction.operands[i]);
    instruction.type = resultType(state.function, instruction);
    if (!isWellTyped(state.function, instruction))
        throw Error("IR: wrong types in " + print(state.function, instruction));
    return emitChecked(instruction);
}

Value Builder::emitChecked(Instruction instruction) {
    State& state = *state_;
    const OpInfo& row = info(instruction.op);
    if (row.kind == Kind::Leaf)
        return state.appendOnce(instruction);
    if (row.kind <= Kind::CrossLane) {
        if (const Value folded = hasConstantOperands(state.function, instruction)
                                     ? state.evaluateOnce(*this, instruction)
                                     : fold(*this, instruction))
            return folded;
    }
    if (instruction.op == Op::Array)
        return state.append(instruction); // Even where it is unreachable, for its elements to be well typed.
    if (!state.reachable || (isAccess(instruction.op) && constantBits(instruction.operands[2]) == 0)) {
        if (instruction.op == Op::LoadRun)
            return instruction.operands[3];
        return instruction.type == Type::Void ? Value{} : constant(instruction.type, 0);
    }
    return isPure(instruction) ? state.appendOnce(instruction) : state.append(instruction);
}

Value Builder::emitVerbatim(const Instruction& instruction, const Value* copies) {
    const Value result = state_->append(instruction);
    for (uint32_t i = 0; i < 3; ++i)
        state_->function.code.back().operands[i] = copies[instruction.operands[i].id];
    return result;
}

Value Builder::inScope(Value value) {
    return state_->bringIntoScope(*this, value);
}

Value Builder::emit(Op op, Value a, Value b, Value c) {
    return emit({.op = op, .operands = {a, b, c}});
}

Value Builder::convert(Op op, Type result, Value operand) {
    return emit({.op = op, .type = result, .operands = {operand}});
}

Value Builder::constant(Type type, uint64_t bits) {
    if (type == Type::Void)
        throw Error("IR: a constant has no type");
    if (byteSize(type) == 4)
        bits = type == Type::Bool ? static_cast<uint64_t>(bits != 0) : bits & UINT32_MAX;
    return state_->appendOnce({.op = Op::Constant, .type = type, .immediate = bits});
}

Value Builder::laneConstant(Type type, FunctionRef<uint32_t(uint32_t)> word) {
    const uint32_t count = lanes();
    uint32_t words[maxLanes] = {};
    uint32_t hash = 0;
    bool uniform = true;
    for (uint32_t lane = 0; lane < count; ++lane) {
        words[lane] = type == Type::Bool ? static_cast<uint32_t>(word(lane) != 0) : word(lane);
        hash = std::rotl(hash, 5) + words[lane];
        uniform = uniform && words[lane] == words[0];
    }
    if (uniform)
        return constant(type, words[0]);
    // A constant that has dropped out of the table is merely stored twice.
    Function& function = state_->function;
    Value& recent = state_->recentLaneConstants[hash * 0x9e3779b1 >> 25];
    if (recent && function[recent].type == type &&
        std::equal(words, words + count, &function.laneWords[function[recent].immediate]))
        return recent;
    function.laneWords.insert(function.laneWords.end(), words, words + count);
    return recent = emit({.op = Op::LaneConstant, .type = type, .immediate = function.laneWords.size() - count});
}

uint32_t Builder::addUninitializedVariable(Type type) {
    state_->function.variables.push_back(type);
    state_->known.emplace_back();
    return static_cast<uint32_t>(state_->known.size() - 1);
}

uint32_t Builder::addVariable(Type type) {
    state_->zeroedVariables.push_back(addUninitializedVariable(type));
    return state_->zeroedVariables.back();
}

Value Builder::loadVariable(uint32_t variable) {
    State& state = *state_;
    const Known known = state.known.at(variable);
    if (known.value && known.time >= state.horizon && state.isOpen(known.scope))
        return known.value;
    const Value value =
        emit({.op = Op::LoadVariable, .type = state.function.variables[variable], .immediate = variable});
    if (state.reachable)
        state.known[variable] = {value, state.scope, state.clock};
    return value;
}

void Builder::storeVariable(uint32_t variable, Value value) {
    State& state = *state_;
    value = state.bringIntoScope(*this, value);
    emit({.op = Op::StoreVariable, .operands = {value}, .immediate = variable});
    if (state.reachable)
        state.known[variable] = {value, state.scope, state.clock};
}

Value Builder::allocateScratch(uint32_t bytes) {
    uint32_t& used = state_->function.scratchBytes;
    if (bytes > maxScratchBytes - used)
        throw Error(formatText("the program is over the limit of %u MiB of private memory for a subgroup",
                               maxScratchBytes >> 20));
    return emit({.op = Op::Scratch, .immediate = std::exchange(used, used + alignUp(bytes, 64))});
}

bool Builder::isReachable() const {
    return state_->reachable;
}

Label Builder::beginBlock() {
    return state_->open({.op = Op::Block}, state_->reachable);
}

Label Builder::beginLoop() {
    const Label label = beginLoop({});
    state_->horizon = ++state_->clock;
    return label;
}

Label Builder::beginLoop(std::span<const uint32_t> storedVariables) {
    for (const uint32_t variable : storedVariables)
        state_->known.at(variable) = {};
    return state_->open({.op = Op::Loop}, state_->reachable);
}

void Builder::beginIf(Value condition, bool isLikely) {
    State& state = *state_;
    condition = state.bringIntoScope(*this, condition);
    if (typeOf(condition) != Type::Bool)
        throw Error("IR: a condition is not Bool");
    const std::optional<uint64_t> bits = constantBits(condition);
    state.open({.op = Op::If, .operands = {condition}, .immediate = isLikely ? 1U : 0U}, state.reachable && !bits);
    if (bits)
        (*bits != 0 ? state.innermost().elseReachable : state.reachable) = false;
}

void Builder::beginElse() {
    State& state = *state_;
    Construct& construct = state.innermost();
    if (construct.op != Op::If || construct.hasElse)
        throw Error("IR: Else without If");
    construct.hasElse = true;
    construct.thenFallsThrough = std::exchange(state.reachable, construct.elseReachable);
    if (construct.start != 0) {
        state.append({.op = Op::Else});
        state.scopes[state.scope].open = false;
        state.openScope();
    }
}

void Builder::end() {
    State& state = *state_;
    Construct construct = state.innermost();
    state.constructs.pop_back();
    state.horizon = construct.outerHorizon;
    if (construct.start != 0) {
        if (state.dissolve(construct)) {
            state.scopes[state.scope].mergedInto = construct.outerScope;
            Construct* outer = state.innermostEmitted();
            if (outer != nullptr && construct.op != Op::If && !state.reachable)
                outer->finalBreak = construct.finalBreak;
        } else {
            state.append({.op = Op::End});
            state.scopes[state.scope].open = false;
        }
        state.scope = construct.outerScope;
    }
    if (construct.op == Op::If)
        state.reachable = state.reachable || (construct.hasElse ? construct.thenFallsThrough : construct.elseReachable);
    else
        state.reachable = construct.breaks != 0 || (state.reachable && construct.op == Op::Block);
}

void Builder::breakIf(Label target, Value condition) {
    State& state = *state_;
    const auto found = std::ranges::lower_bound(state.constructs, target.id, {}, &Construct::label);
    if (found == state.constructs.end() || found->label != target.id || found->op == Op::If)
        throw Error("IR: a Break is outside its target");
    if (!state.reachable || (condition && constantBits(condition) == 0))
        return;
    const Value instruction = emit({.op = Op::Break, .operands = {condition}, .immediate = found->start});
    ++found->breaks;
    if (constantBits(condition)) {
        state.innermostEmitted()->finalBreak = instruction.id;
        state.reachable = false;
    }
}

std::vector<Value> Builder::call(const Callee& callee, std::span<const Value> arguments,
                                 std::span<const Type> results) {
    State& state = *state_;
    std::vector<Value> values;
    for (const Value argument : arguments)
        values.push_back(state.bringIntoScope(*this, argument));
    for (const Value value : values)
        emit(Op::CallArgument, value);
    state.function.callees.push_back(callee);
    state.function.callees.back().resultCount = static_cast<uint32_t>(results.size());
    emit({.op = Op::Call, .immediate = state.function.callees.size() - 1});
    values.clear();
    for (size_t i = 0; i < results.size(); ++i)
        values.push_back(emit({.op = Op::CallResult, .type = results[i], .immediate = i}));
    return values;
}

} // namespace extrema::ir
