// Carries a mark beside each value that may have one. A result has the greatest mark of the operands that decide it.
//
//     a = Mark x, m                       b = x + y
//     b = a + y                   =>      n = m & ~markOfCopy
//     n = MarkOf b
//
// Marks pass through variables and marked arrays. They end at memory and at calls, where the emitter takes them over.
// A mark is only computed where it is stored or asked for, so most arithmetic costs nothing more.
#include <algorithm>
#include <map>

#include "ir/marks.hpp"
#include "ir/passes/copier.hpp"
#include "ir/passes/passes.hpp"
#include "ir/typed.hpp"

namespace extrema::ir {
namespace {

/// The marks whose greatest is a value's own.
struct Marks {
    static constexpr size_t capacity = 4;

    std::array<Value, capacity> words{};
    uint8_t count = 0;
    bool isComputed = false;
};

bool onlyMoves(Op op) {
    return op == Op::Bitcast || op == Op::LowWord || op == Op::ZeroExtend || op == Op::HalfToFloat ||
           op == Op::FloatToHalf;
}

/// Which variables and arrays may come to hold a marked value, whatever the order of the instructions.
class Reach {
public:
    explicit Reach(const Function& function) : values(function.code.size()), variables(function.variables.size()) {
        std::vector<std::vector<uint32_t>> users(function.code.size());
        std::vector<std::vector<uint32_t>> loads(function.variables.size());
        for (uint32_t index = 1; index < function.code.size(); ++index) {
            const Instruction& each = function.code[index];
            if (each.op == Op::Mark)
                reach(index);
            else if (each.op == Op::MarkElements)
                reach(each.operands[0].id);
            else if (each.op == Op::LoadVariable)
                loads[each.immediate].push_back(index);
            else if (each.op == Op::LoadElement)
                users[each.operands[0].id].push_back(index);
            else if (each.op == Op::StoreVariable || info(each.op).kind <= Kind::CrossLane)
                for (uint32_t operand = 0; operand < info(each.op).operandCount; ++operand)
                    users[each.operands[operand].id].push_back(index);
        }
        while (!work_.empty()) {
            const uint32_t index = work_.back();
            work_.pop_back();
            const Instruction& each = function.code[index];
            if (each.op == Op::StoreVariable && variables[each.immediate])
                continue;
            if (each.op == Op::StoreVariable)
                variables[each.immediate] = true;
            for (const uint32_t user : each.op == Op::StoreVariable ? loads[each.immediate] : users[index])
                reach(user);
        }
    }

    std::vector<bool> values;
    std::vector<bool> variables;

private:
    void reach(uint32_t index) {
        if (!values[index])
            work_.push_back(index);
        values[index] = true;
    }

    std::vector<uint32_t> work_;
};

class MarkTracker {
public:
    explicit MarkTracker(const Function& source)
        : source_(source), builder_(source.lanes), copier_(source), reach_(source), marks_(source.code.size()),
          shadows_(source.variables.size()) {
        for (size_t variable = 0; variable < shadows_.size(); ++variable)
            if (reach_.variables[variable])
                shadows_[variable] = builder_.addVariable(Type::I32);
    }

    Function run() {
        for (uint32_t index = 1; index < source_.code.size(); ++index)
            visit(index);
        return builder_.finish();
    }

private:
    void visit(uint32_t index) {
        const Instruction& old = source_.code[index];
        switch (old.op) {
        case Op::Mark: copier_[{index}] = copier_[old.operands[0]]; return set(index, UInt(copier_[old.operands[1]]));
        case Op::MarkOf: copier_[{index}] = markOf(old.operands[0]).value; return;
        case Op::MarkElements: return markElements(old);
        case Op::Loop: copier_.begin(index, shadowsStoredIn(index)); return;
        default: copier_.copy(index);
        }
        if (old.op == Op::StoreVariable && reach_.variables[old.immediate])
            builder_.storeVariable(shadows_[old.immediate], markOf(old.operands[0]).value);
        else if (old.op == Op::LoadVariable && reach_.variables[old.immediate])
            set(index, UInt(builder_.loadVariable(shadows_[old.immediate])));
        else if (old.op == Op::LoadElement || old.op == Op::StoreElement)
            followElement(index);
        else if (reach_.values[index] && info(old.op).kind <= Kind::CrossLane)
            propagate(index);
    }

    std::vector<uint32_t> shadowsStoredIn(uint32_t loop) const {
        std::vector<uint32_t> stored;
        for (uint32_t index = loop; index < copier_.structure().end(loop); ++index)
            if (const Instruction& each = source_.code[index];
                each.op == Op::StoreVariable && reach_.variables[each.immediate])
                stored.push_back(shadows_[each.immediate]);
        return stored;
    }

    void markElements(const Instruction& old) {
        const uint64_t length = source_[old.operands[0]].immediate;
        const Value shadow = builder_.emit({.op = Op::Array, .type = Type::I32, .immediate = length});
        shadowArrays_[old.operands[0].id] = shadow;
        forRange(0U, static_cast<uint32_t>(length),
                 [&](UInt element) { emit(Op::StoreElement, shadow, element.value, copier_[old.operands[1]]); });
    }

    void followElement(uint32_t index) {
        const Instruction& old = source_.code[index];
        const auto shadow = shadowArrays_.find(old.operands[0].id);
        if (shadow == shadowArrays_.end())
            return;
        if (old.op == Op::LoadElement)
            set(index, UInt(emit(Op::LoadElement, shadow->second, copier_[old.operands[1]])));
        else
            emit(Op::StoreElement, shadow->second, copier_[old.operands[1]], markOf(old.operands[2]).value);
    }

    void propagate(uint32_t index) {
        const Instruction& old = source_.code[index];
        const auto own = [&](uint32_t operand) { return copier_[old.operands[operand]]; };
        const auto mark = [&](uint32_t operand) { return markOf(old.operands[operand]); };
        if (old.op == Op::Select)
            return set(index, max(mark(0) & ~markOfCopy, select(Mask(own(0)), mark(1), mark(2))));
        if (old.op == Op::Shuffle)
            return set(index, shuffle(mark(0), mark(1), UInt(own(2))));
        if (old.op == Op::ReadLane)
            return set(index, readLane(mark(0), UInt(own(1))));
        // The lanes that these take together may be inactive, and hold anything.
        if (info(old.op).kind == Kind::CrossLane)
            return;
        if (old.type == Type::Bool && (old.op == Op::And || old.op == Op::Or))
            return set(index, markOfLogic(old));
        // Narrow integers are cut to their width after each step, even a move.
        const bool isNarrowing =
            old.op == Op::And && (builder_.constantBits(own(1)) == 0xffU || builder_.constantBits(own(1)) == 0xffffU);
        Marks& result = marks_[index];
        result.isComputed = !onlyMoves(old.op) && !isNarrowing;
        // A mark is for a whole word, and (word & ~field) | bits may be filling in the last of its fields.
        for (uint32_t operand = 0; operand < info(old.op).operandCount; ++operand)
            if (old.op != Op::Or || source_[old.operands[operand]].op != Op::And)
                merge(result, marks_[old.operands[operand].id]);
    }

    /// An operand that decides the result alone makes the other one's mark moot.
    UInt markOfLogic(const Instruction& old) {
        const UInt first = markOf(old.operands[0]);
        const UInt second = markOf(old.operands[1]);
        const auto decides = [&](uint32_t operand, UInt mark) {
            const Mask value(copier_[old.operands[operand]]);
            return (old.op == Op::And ? !value : value) & (mark == 0U);
        };
        return select(decides(0, first) | decides(1, second), UInt(0U), max(first, second) & ~markOfCopy);
    }

    static void merge(Marks& result, const Marks& other) {
        result.isComputed |= other.isComputed && other.count != 0;
        for (const Value word : std::span(other.words).first(other.count)) {
            if (std::count(result.words.begin(), result.words.begin() + result.count, word) != 0)
                continue;
            if (result.count == Marks::capacity) {
                result.words[0] = greatest(result).value;
                result.count = 1;
            }
            result.words[result.count++] = word;
        }
    }

    void set(uint32_t index, UInt mark) {
        marks_[index] = builder_.constantBits(mark.value) == 0 ? Marks{} : Marks{{mark.value}, 1};
    }

    static UInt greatest(const Marks& marks) {
        UInt mark = marks.count != 0 ? UInt(marks.words[0]) : UInt(0U);
        for (uint32_t word = 1; word < marks.count; ++word)
            mark = max(mark, UInt(marks.words[word]));
        return mark;
    }

    UInt markOf(Value old) const {
        const Marks& marks = marks_[old.id];
        return marks.isComputed ? greatest(marks) & ~markOfCopy : greatest(marks);
    }

    const Function& source_;
    Builder builder_;
    Copier copier_;
    Reach reach_;
    std::vector<Marks> marks_;
    std::vector<uint32_t> shadows_; ///< By variable.
    std::map<uint32_t, Value> shadowArrays_;
};

} // namespace

Function trackMarks(const Function& function) {
    // Most variables are marked where they are declared and then overwritten, which only a dead store shows.
    return removeDeadCode(MarkTracker(removeDeadCode(function)).run());
}

} // namespace extrema::ir
