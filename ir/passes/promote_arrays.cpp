// Removes the arrays. One that nothing reads goes. A short one whose indices are all constants becomes variables. The
// rest lie in scratch memory with their lanes interleaved, so that an element at a uniform index is one run.
//
//     a = Array 8                                 b = Array 100
//     StoreElement a, 3, x   =>  v3 = x           y = LoadElement b, i   =>  y = Load scratch, 64 * i + 4 * lane
//
// Arrays that are not live together share memory. An array is live from its Array to the last access that can follow.

#include <algorithm>
#include <map>

#include "ir/passes/copier.hpp"
#include "ir/passes/passes.hpp"
#include "ir/passes/ranges.hpp"
#include "ir/passes/shape.hpp"
#include "ir/typed.hpp"

namespace extrema::ir {
namespace {

/// Variables beyond the registers are spilled, and are copied at each barrier, which memory is not.
constexpr uint64_t maxPromotedLength = 64;

struct Home {
    bool isRead = false;
    bool needsMemory = false;
    uint32_t liveUntil = 0;
    uint64_t first = 0; ///< A variable, or an offset in each lane's share of the memory.
};

struct Plan {
    std::map<uint32_t, Home> homes; ///< By Array.
    uint64_t bytesPerLane = 0;
};

Plan planArrays(const Function& function, const Structure& structure) {
    Plan plan;
    for (uint32_t index = 1; index < function.code.size(); ++index) {
        const Instruction& access = function.code[index];
        if (access.op != Op::LoadElement && access.op != Op::StoreElement)
            continue;
        const Value array = access.operands[0];
        Home& home = plan.homes[array.id];
        home.isRead |= access.op == Op::LoadElement;
        home.needsMemory |=
            function[access.operands[1]].op != Op::Constant || function[array].immediate > maxPromotedLength;
        home.liveUntil = std::max(home.liveUntil, structure.keptUntil(array.id, index));
    }
    // A stack: an array that has died under a live one keeps its place until that one dies too.
    std::vector<std::pair<uint32_t, uint64_t>> stack; // How long each lives, and where it ends.
    for (auto& [array, home] : plan.homes) {
        if (!home.isRead || !home.needsMemory)
            continue;
        while (!stack.empty() && stack.back().first < array)
            stack.pop_back();
        home.first = stack.empty() ? 0 : stack.back().second;
        stack.emplace_back(home.liveUntil,
                           home.first + function.code[array].immediate * byteSize(function.code[array].type));
        plan.bytesPerLane = std::max(plan.bytesPerLane, stack.back().second);
    }
    return plan;
}

class Promoter {
public:
    Promoter(const Function& source, Effort effort)
        : source_(source), builder_(source.lanes), copier_(source, effort == Effort::Quick),
          plan_(planArrays(source, copier_.structure())) {
        if (plan_.bytesPerLane != 0 && effort == Effort::Full) {
            shapes_ = findShapes(source, copier_.structure());
            ranges_.emplace(source, copier_.structure());
        }
        memory_ = Pointer(builder_.allocateScratch(
            static_cast<uint32_t>(std::min<uint64_t>(plan_.bytesPerLane * source.lanes, UINT32_MAX))));
        for (auto& [array, home] : plan_.homes) {
            if (!home.isRead || home.needsMemory)
                continue;
            home.first = builder_.function().variables.size();
            for (uint64_t element = 0; element < source.code[array].immediate; ++element)
                builder_.addVariable(source.code[array].type);
        }
    }

    Function run() {
        for (uint32_t index = 1; index < source_.code.size(); ++index) {
            const Op op = source_.code[index].op;
            if (op == Op::Loop)
                copier_.begin(index, variablesStoredIn(index));
            else if (op == Op::LoadElement || op == Op::StoreElement)
                copier_[{index}] = lowerAccess(index);
            else if (op != Op::Array)
                copier_.copy(index);
        }
        return builder_.finish();
    }

private:
    /// The variable for an element of a promoted array, unless the index is past the end.
    std::optional<uint32_t> variableOf(const Instruction& access) const {
        const Home& home = plan_.homes.at(access.operands[0].id);
        const uint64_t element = source_[access.operands[1]].immediate;
        if (!home.isRead || home.needsMemory || element >= source_[access.operands[0]].immediate)
            return std::nullopt;
        return static_cast<uint32_t>(home.first + element);
    }

    std::vector<uint32_t> variablesStoredIn(uint32_t loop) const {
        std::vector<uint32_t> variables;
        for (uint32_t index = loop; index < copier_.structure().end(loop); ++index)
            if (source_.code[index].op == Op::StoreElement)
                if (const std::optional<uint32_t> variable = variableOf(source_.code[index]))
                    variables.push_back(*variable);
        return variables;
    }

    Value lowerAccess(uint32_t index) {
        const Instruction& old = source_.code[index];
        const Home& home = plan_.homes.at(old.operands[0].id);
        const Value stored = copier_[old.operands[2]];
        if (home.isRead && home.needsMemory)
            return accessMemory(index, home, stored);
        const std::optional<uint32_t> variable = variableOf(old);
        if (!stored)
            return variable ? builder_.loadVariable(*variable) : builder_.constant(old.type, 0);
        if (variable)
            builder_.storeVariable(*variable, stored);
        return {};
    }

    Value accessMemory(uint32_t index, const Home& home, Value stored) {
        const Instruction& old = source_.code[index];
        const Instruction& array = source_[old.operands[0]];
        const auto length = static_cast<uint32_t>(array.immediate);
        const uint32_t bytes = byteSize(array.type);
        const UInt element(copier_[old.operands[1]]);
        const bool isProvedInside = ranges_ && ranges_->highest(old.operands[1], index) < length;
        const Mask inside = isProvedInside ? Mask(true) : element < length;
        const auto offsetOf = [&](UInt each) {
            return each * (bytes * source_.lanes) + static_cast<uint32_t>(home.first * source_.lanes);
        };
        if (!shapes_ || !shapes_->isUniform(old.operands[1]))
            return emitAccess(stored ? Op::Store : Op::Load, array.type, memory_,
                              offsetOf(element) + laneIndex() * bytes, stored, {.mask = inside});
        // The memory is the instance's own, so a blend can stand in for a masked store, which some processors do
        // slowly.
        const UInt offset = offsetOf(isProvedInside ? element : min(element, length - 1));
        const Value zero = builder_.constant(array.type, 0);
        const Value held = emitAccess(Op::LoadRun, array.type, memory_, offset, zero, {});
        if (!stored)
            return emit(Op::Select, inside.value, held, zero);
        const Value changed = emit(Op::Select, activeLanes().value, emit(Op::Select, inside.value, stored, held), held);
        return emitAccess(Op::StoreRun, Type::Void, memory_, offset, changed, {});
    }

    const Function& source_;
    Builder builder_;
    Copier copier_;
    Plan plan_;
    std::optional<Shapes> shapes_;
    std::optional<Ranges> ranges_;
    Pointer memory_;
};

} // namespace

uint64_t arrayBytesPerLane(const Function& function) {
    const bool hasArrays = std::ranges::count(function.code, Op::Array, &Instruction::op) != 0;
    return hasArrays ? planArrays(function, Structure(function)).bytesPerLane : 0;
}

Function promoteArrays(const Function& function, Effort effort) {
    return Promoter(function, effort).run();
}

} // namespace extrema::ir
