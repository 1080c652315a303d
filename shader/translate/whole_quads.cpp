#include "shader/translate/whole_quads.hpp"

#include <algorithm>
#include <utility>

#include "base/assert.hpp"
#include "ir/passes/shape.hpp"

namespace extrema::shader {
namespace {

using ir::Op;

bool is(const ir::Callee& callee, Import import) {
    return callee.import == static_cast<uint32_t>(import);
}

/// Finds the values that mean nothing in inactive lanes. Where all lanes are active, every value and variable is
/// complete, so each stretch of code between two such places is analysed alone.
class Analysis {
public:
    explicit Analysis(ir::Function& body)
        : body_(body), structure_(body), incomplete_(body.code.size()), spoiledIn_(body.variables.size()) {
        std::vector<bool> uniformCalls;
        for (const ir::Callee& callee : body.callees)
            uniformCalls.push_back(is(callee, Import::Resources) || is(callee, Import::Tables));
        shapes_ = findShapes(body, structure_, uniformCalls);
    }

    void run() {
        const auto size = static_cast<uint32_t>(body_.code.size());
        for (uint32_t first = 1, end = 1; first < size; first = end + 1) {
            for (end = first; end < size && isAmongWaitingLanes(structure_, shapes_, end);)
                ++end;
            stretch_ = first;
            do {
                changed_ = false;
                for (uint32_t index = first; index < end; ++index)
                    visit(index);
            } while (changed_);
        }
    }

private:
    void visit(uint32_t index) {
        const ir::Instruction& instruction = body_.code[index];
        const bool fromIncomplete =
            std::ranges::any_of(instruction.operands, [&](ir::Value operand) { return incomplete_[operand.id]; });
        if (instruction.op == Op::CallArgument) {
            arguments_.push_back(fromIncomplete);
        } else if (instruction.op == Op::Call) {
            visitCall(body_.callees[instruction.immediate]);
        } else if (instruction.op == Op::StoreVariable) {
            if (fromIncomplete || shapes_.masked[index])
                changed_ |= std::exchange(spoiledIn_[instruction.immediate], stretch_) != stretch_;
        } else if (!shapes_.isUniform({index})) {
            incomplete_[index] = fromIncomplete || isOnlyForActiveLanes(instruction);
        }
    }

    void visitCall(ir::Callee& callee) {
        const bool isWholeQuads = is(callee, Import::WholeQuads);
        for (size_t argument = 0; isWholeQuads && argument < arguments_.size(); ++argument)
            callee.detail |= uint64_t{arguments_[argument]} << argument;
        EXTREMA_ASSERT(!isWholeQuads || arguments_.size() == callee.resultCount);
        arguments_.clear();
        lastCallIsComplete_ = isWholeQuads || is(callee, Import::LoadInput) || is(callee, Import::SystemValue);
    }

    bool isOnlyForActiveLanes(const ir::Instruction& instruction) const {
        if (instruction.op == Op::LoadVariable)
            return spoiledIn_[instruction.immediate] == stretch_;
        return instruction.op == Op::CallResult ? !lastCallIsComplete_
                                                : info(instruction.op).kind > ir::Kind::CrossLane;
    }

    ir::Function& body_;
    ir::Structure structure_;
    ir::Shapes shapes_;
    std::vector<bool> incomplete_;
    std::vector<uint32_t> spoiledIn_; ///< By variable: the last stretch that leaves it incomplete.
    uint32_t stretch_ = 0;
    std::vector<bool> arguments_;
    bool lastCallIsComplete_ = false;
    bool changed_ = false;
};

/// An inactive lane gets the plane through the other three, or else the value of the nearest that is active.
ir::Float estimateInactiveLanes(ir::Float value) {
    const ir::Mask active = ir::activeLanes();
    const auto across = [](auto each, uint32_t flip) {
        return shuffle(each, ir::laneConstant([&](uint32_t lane) { return lane ^ flip; }));
    };
    const ir::Mask besideIsActive = across(active, 1);
    const ir::Mask aboveIsActive = across(active, 2);
    const ir::Float beside = across(value, 1);
    const ir::Float above = across(value, 2);
    const ir::Float opposite = across(value, 3);
    const ir::Float nearest = select(besideIsActive, beside, select(aboveIsActive, above, opposite));
    const ir::Float onPlane = beside + (above - opposite);
    return select(active, value, select(besideIsActive & aboveIsActive & across(active, 3), onPlane, nearest));
}

} // namespace

void readInWholeQuads(Context& context, std::span<ir::Value> values) {
    if (!context.flow.mayDiverge())
        return;
    for (const ir::Value value : values)
        require(context.builder.typeOf(value) == ir::Type::F32, "a derivative's operand is not a float of 32 bits");
    const std::vector<ir::Type> types(values.size(), ir::Type::F32);
    std::ranges::copy(context.builder.call({.import = static_cast<uint32_t>(Import::WholeQuads)}, values, types),
                      values.begin());
}

void markIncompleteQuads(ir::Function& body) {
    if (std::ranges::any_of(body.callees, [](const ir::Callee& callee) { return is(callee, Import::WholeQuads); }))
        Analysis(body).run();
}

std::vector<ir::Value> resolveWholeQuads(uint64_t detail, std::span<const ir::Value> arguments) {
    std::vector<ir::Value> results(arguments.begin(), arguments.end());
    if (detail == 0)
        return results;
    std::vector<std::pair<size_t, ir::Variable<ir::Float>>> estimated;
    for (size_t index = 0; index < arguments.size(); ++index)
        if (((detail >> index) & 1) != 0)
            estimated.emplace_back(index, ir::Float(arguments[index]));
    // Mostly each quad is wholly active or wholly not.
    const ir::UInt active = ir::maskToBits(ir::activeLanes());
    ir::ifThen(((active ^ active >> 1U) & 0x77777777U) != 0U, [&] {
        for (const auto& [index, value] : estimated)
            value.set(estimateInactiveLanes(value.get()));
    });
    for (const auto& [index, value] : estimated)
        results[index] = value.get().value;
    return results;
}

} // namespace extrema::shader
