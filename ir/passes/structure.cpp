#include "ir/passes/structure.hpp"

#include "ir/typing.hpp"

namespace extrema::ir {

Structure::Structure(const Function& function)
    : parent_(function.code.size()), end_(function.code.size()), loop_(function.code.size()) {
    uint32_t current = 0;
    uint32_t currentLoop = 0;
    for (uint32_t index = 1; index < function.code.size(); ++index) {
        const Op op = function.code[index].op;
        parent_[index] = current;
        loop_[index] = currentLoop;
        if (opensConstruct(op)) {
            current = index;
            currentLoop = op == Op::Loop ? index : currentLoop;
        } else if (op == Op::Else) {
            end_[current] = index;
        } else if (op == Op::End) {
            end_[index] = std::exchange(end_[current], index);
            currentLoop = loop_[current];
            current = parent_[current];
        }
    }
}

Reorderer::Reorderer(const Function& source)
    : result{source.lanes, source.scratchBytes, {}, source.variables, source.laneWords, source.callees},
      source_(source), moved_(source.code.size()) {
    result.code.reserve(source.code.size());
    result.code.emplace_back();
}

} // namespace extrema::ir
