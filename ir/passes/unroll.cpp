// Unrolls loops whose counters index arrays or memory, so that arrays can become variables, neighbouring accesses can
// share their loads, and bounds checks fold. Other loops are left to the compiler.
//
//     i = 0                                       Block
//     Loop                                          body, with i = 0
//       Break if i >= 2                     =>      body, with i = 1
//       body; i = i + 1                           End
//     End
//
// The count only guides the pass. It copies turns until the builder has folded a Break, and if that does not happen,
// the loop itself follows the copies. So a wrong count changes no result.

#include <algorithm>
#include <unordered_map>

#include "ir/passes/copier.hpp"
#include "ir/passes/passes.hpp"

namespace extrema::ir {
namespace {

constexpr uint32_t maxTurns = 64;
constexpr uint32_t maxDepth = 6; ///< Of the arithmetic on a counter.

// How large a loop may become, in instructions, by what its counter does.
constexpr uint64_t sizeForAccesses = 500;
constexpr uint64_t sizeForArrays = 1500;
constexpr uint64_t maxGrowth = 6000;
constexpr uint64_t maxPromotedLength = 64;

/// An access becomes many instructions, and a call or a barrier is not worth repeating.
uint64_t sizeOf(const Instruction& instruction) {
    if (instruction.op == Op::Call || instruction.op == Op::Barrier)
        return 200;
    return info(instruction.op).family == Family::Bounded ? 6 : info(instruction.op).kind == Kind::Leaf ? 0 : 1;
}

/// Follows the variables of one loop through its turns, as far as they are constants.
class Simulation {
public:
    Simulation(const Function& function, const Structure& structure, uint32_t loop,
               const std::vector<Value>& lastStored)
        : function_(function), loop_(loop), lastStored_(lastStored) {
        for (uint32_t index = loop + 1; index < structure.end(loop); ++index) {
            const Instruction& each = function.code[index];
            const uint32_t parent = structure.parent(index);
            const bool isDirect =
                parent == loop || (function.code[parent].op == Op::Block && structure.parent(parent) == loop);
            if (each.op == Op::StoreVariable) {
                const auto [entry, isFirst] = next_.try_emplace(each.immediate, each.operands[0]);
                entry->second = isFirst && isDirect ? entry->second : Value{};
            } else if (each.op == Op::Break && each.immediate == loop && isDirect) {
                exits_.push_back(each.operands[0]);
            }
        }
    }

    /// How many times the body is entered, or zero if that is not known.
    uint32_t countEntries() {
        for (const Value exit : exits_) {
            counters_.clear();
            if (!findCounters(exit, 0))
                continue;
            for (uint32_t entries = 1; entries <= maxTurns + 1 && evaluate(exit); ++entries) {
                if (builder_.constantBits(evaluate(exit)) == 1)
                    return entries;
                auto advanced = counters_;
                for (auto& [variable, value] : advanced)
                    value = next_.contains(variable) ? evaluate(next_[variable]) : value;
                counters_ = advanced;
            }
        }
        return 0;
    }

    bool isCounter(uint64_t variable) const { return counters_.contains(variable); }

private:
    bool findCounters(Value value, uint32_t depth) {
        const Instruction& definition = function_[value];
        if (definition.op == Op::LoadVariable && value.id > loop_) {
            const Instruction& start = function_[lastStored_[definition.immediate]];
            if (start.op != Op::Constant)
                return false;
            const auto next = next_.find(definition.immediate);
            const bool isNew =
                counters_.try_emplace(definition.immediate, builder_.constant(start.type, start.immediate)).second;
            return !isNew || next == next_.end() || (next->second && findCounters(next->second, 0));
        }
        if (info(definition.op).kind != Kind::Lanewise || depth == maxDepth)
            return definition.op == Op::Constant;
        return std::ranges::all_of(definition.operands,
                                   [&](Value each) { return !each || findCounters(each, depth + 1); });
    }

    Value evaluate(Value value) {
        Instruction definition = function_[value];
        if (definition.op == Op::LoadVariable)
            return counters_.at(definition.immediate);
        for (Value& operand : definition.operands)
            operand = operand ? evaluate(operand) : operand;
        return builder_.emit(definition);
    }

    const Function& function_;
    uint32_t loop_;
    const std::vector<Value>& lastStored_;
    Builder& builder_ = Builder::current();
    std::unordered_map<uint64_t, Value> next_; ///< By variable that the loop stores to: its next value, if it has one.
    std::unordered_map<uint64_t, Value> counters_;
    std::vector<Value> exits_;
};

/// How large the loop may become, for what its counter does.
uint64_t budgetOf(const Function& function, uint32_t loop, uint32_t end, const Simulation& simulation) {
    std::vector<bool> counts(end - loop);
    const auto isCounted = [&](Value value) { return value.id > loop && counts[value.id - loop]; };
    uint64_t budget = 0;
    for (uint32_t index = loop + 1; index < end; ++index) {
        const Instruction& each = function.code[index];
        counts[index - loop] = each.op == Op::LoadVariable ? simulation.isCounter(each.immediate)
                                                           : info(each.op).kind == Kind::Lanewise &&
                                                                 std::ranges::any_of(each.operands, isCounted);
        // The reader chooses among the elements of the shortest arrays with a Select for each.
        const bool chooses =
            each.op == Op::Select && isCounted(each.operands[0]) && function[each.operands[0]].op == Op::Eq;
        const bool indexes = info(each.op).family == Family::Array && isCounted(each.operands[1]) &&
                             function[each.operands[0]].immediate <= maxPromotedLength;
        if (chooses || indexes)
            return sizeForArrays;
        if (info(each.op).family == Family::Bounded && isCounted(each.operands[1]))
            budget = sizeForAccesses;
    }
    return budget;
}

/// By Loop: how many copies of its body to make. Inner loops are chosen first.
std::vector<uint8_t> planCopies(const Function& function, const Structure& structure) {
    struct Open {
        uint32_t entries;
        uint64_t budget;
        uint64_t size = 0;
    };
    const Builder constants(function.lanes);
    std::vector<uint8_t> copies(function.code.size());
    std::vector<Value> lastStored(function.variables.size());
    std::vector<Open> open{{}};
    uint64_t growth = 0;
    for (uint32_t index = 1; index < function.code.size(); ++index) {
        const Instruction& each = function.code[index];
        open.back().size += sizeOf(each);
        if (each.op == Op::StoreVariable) {
            lastStored[each.immediate] = each.operands[0];
        } else if (each.op == Op::Loop) {
            Simulation simulation(function, structure, index, lastStored);
            const uint32_t entries = simulation.countEntries();
            open.push_back({entries, entries != 0 ? budgetOf(function, index, structure.end(index), simulation) : 0});
        } else if (each.op == Op::End && function.code[structure.parent(index)].op == Op::Loop) {
            const Open loop = open.back();
            open.pop_back();
            // The last entry usually leaves at once.
            const uint64_t added = loop.size * (std::max(loop.entries, 2U) - 2);
            const bool unrolls =
                loop.entries != 0 && (added == 0 || (loop.size + added <= loop.budget && growth + added <= maxGrowth));
            copies[structure.parent(index)] = static_cast<uint8_t>(unrolls ? loop.entries : 0);
            growth += unrolls ? added : 0;
            open.back().size += loop.size + (unrolls ? added : 0);
        }
    }
    return copies;
}

class Unroller {
public:
    explicit Unroller(const Function& source)
        : source_(source), builder_(source.lanes), copier_(source), copies_(planCopies(source, copier_.structure())) {}

    Function run() {
        copyRange(1, static_cast<uint32_t>(source_.code.size()));
        return builder_.finish();
    }

private:
    void copyRange(uint32_t first, uint32_t end) {
        for (uint32_t index = first; index < end; ++index) {
            if (copies_[index] != 0 && builder_.isReachable() && hasRoom()) {
                unroll(index);
                index = copier_.structure().end(index);
            } else {
                copier_.copy(index);
            }
        }
    }

    /// The plan keeps within this, unless its counts are wrong.
    bool hasRoom() const { return builder_.function().code.size() < 2 * (source_.code.size() + maxGrowth); }

    void unroll(uint32_t loop) {
        const uint32_t end = copier_.structure().end(loop);
        copier_[{loop}].id = builder_.beginBlock().id;
        for (uint32_t copy = 0; copy < copies_[loop] && builder_.isReachable() && hasRoom(); ++copy)
            copyRange(loop + 1, end);
        if (builder_.isReachable()) {
            copier_.copy(loop);
            copyRange(loop + 1, end + 1);
        }
        builder_.end();
    }

    const Function& source_;
    Builder builder_;
    Copier copier_;
    std::vector<uint8_t> copies_;
};

} // namespace

Function unrollLoops(const Function& function) {
    return Unroller(function).run();
}

} // namespace extrema::ir
