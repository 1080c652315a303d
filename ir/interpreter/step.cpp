#include "ir/interpreter/step.hpp"

#include <algorithm>

#include "base/log.hpp"
#include "base/settings.hpp"

namespace extrema::ir {
namespace {

Handler findHandler(const HandlerRequest& request) {
#if defined(__x86_64__)
    static const Isa isa = settings().isa;
    const Handler handler = isa == Isa::Avx512 ? findAvx512Handler(request)
                            : isa == Isa::Avx2 ? findAvx2Handler(request)
                                               : findBaselineHandler(request);
#else
    const Handler handler = findBaselineHandler(request);
#endif
    if (handler == nullptr)
        throw Error(formatText("IR: the interpreter cannot run %s", info(request.instruction->op).name));
    return handler;
}

} // namespace

void describeLeaf(const Function& function, const Instruction& instruction, Step& step) {
    step.handler = findHandler({&instruction, instruction.type, function.lanes});
    step.immediate = instruction.immediate;
    if (instruction.op == Op::LaneConstant)
        step.immediate = reinterpret_cast<uintptr_t>(&function.laneWords[instruction.immediate]);
    else if (instruction.type == Type::Bool)
        step.immediate = 0 - instruction.immediate;
}

uint32_t describeOperation(const Function& function, const Instruction& instruction, const StepOperands& operands,
                           Step* steps) {
    const Op op = instruction.op;
    const OpInfo& row = info(op);
    const uint32_t typed = op == Op::Shuffle || op == Op::ReadLane || row.operandCount == 0 ? 0 : row.operandCount - 1U;
    Step& step = steps[0];
    step.handler =
        findHandler({&instruction, function[instruction.operands[typed]].type, function.lanes, operands.uniform});
    step.immediate = instruction.immediate;
    step.result = operands.result;
    std::ranges::copy(operands.offsets, step.operands);
    const uint32_t count = row.kind == Kind::Lanewise ? function.lanes / stepLanes : 1;
    for (uint32_t part = 1; part < count; ++part) {
        steps[part] = steps[part - 1];
        steps[part].result += stepLanes * byteSize(instruction.type);
        for (uint32_t i = 0; i < row.operandCount; ++i)
            steps[part].operands[i] += stepLanes * byteSize(function[instruction.operands[i]].type);
    }
    return count;
}

} // namespace extrema::ir
