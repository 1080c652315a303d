#include "shader/operations/componentwise.hpp"

#include <algorithm>
#include <utility>

namespace extrema::shader {

Contraction::Contraction(Context& context, Instruction instruction) : context_(context) {
    const Decorations& decorations = context.module.decorations(instruction[2]);
    constexpr uint32_t allowing = newer::FPFastMathModeAllowContractMask | spv::FPFastMathModeFastMask;
    if (decorations.fastMathMode != Decorations::absent)
        fuses_ = (decorations.fastMathMode & allowing) != 0;
    else
        fuses_ = !decorations.noContraction && context.contractsByDefault[context.type(instruction[1]).width / 64];
    // Whether a product is in sight depends on the code around it, which two shaders with one invariant output need
    // not share.
    fusesAcrossInstructions_ = fuses_ && !context.module.hasInvariant;
}

Real Contraction::multiplyAdd(Real a, Real b, Real c) const {
    return fuses_ ? Real(ir::emit(ir::Op::Fma, a.value, b.value, c.value)) : a * b + c;
}

Real Contraction::multiply(Real a, Real b) const {
    const Real product = a * b;
    if (!fuses_)
        context_.markRounded(product.value);
    return product;
}

std::optional<std::pair<Real, Real>> Contraction::factorsOf(Real value) const {
    const ir::Instruction& definition = context_.builder.function()[value.value];
    if (!fusesAcrossInstructions_ || definition.op != ir::Op::FMul || context_.isRounded(value.value))
        return std::nullopt;
    return std::pair(Real(definition.operands[0]), Real(definition.operands[1]));
}

Real Contraction::add(Real a, Real b) const {
    if (const auto factors = factorsOf(b))
        return multiplyAdd(factors->first, factors->second, a);
    if (const auto factors = factorsOf(a))
        return multiplyAdd(factors->first, factors->second, b);
    return a + b;
}

Real Contraction::subtract(Real a, Real b) const {
    const auto left = factorsOf(a);
    const auto right = factorsOf(b);
    // A difference of two products is left alone: shaders count on a * b - a * b being zero.
    if (left.has_value() == right.has_value())
        return a - b;
    return left ? multiplyAdd(left->first, left->second, -b) : multiplyAdd(-right->first, right->second, a);
}

Real Contraction::dot(Values a, Values b) const {
    Real sum = Real(a[0]) * Real(b[0]);
    for (uint32_t index = 1; index < a.size(); ++index)
        sum = multiplyAdd(Real(a[index]), Real(b[index]), sum);
    return sum;
}

void mapComponents(Context& context, Instruction instruction, uint32_t first,
                   FunctionRef<ir::Value(const Components&)> operation) {
    const Type& type = context.type(instruction[1]);
    Components components{type.component(), context.typeOf(instruction[first]).component(), {}};
    const uint32_t count = std::min<uint32_t>(instruction.size() - first, 4);
    std::array<Values, 4> operands;
    for (uint32_t index = 0; index < count; ++index)
        operands[index] = context.values(instruction[first + index]);

    const Values result = context.allocate(type.scalars);
    for (uint32_t component = 0; component < result.size(); ++component) {
        for (uint32_t index = 0; index < count; ++index)
            components.values[index] = operands[index][operands[index].size() == 1 ? 0 : component];
        result[component] = operation(components);
    }
    defineNarrowed(context, instruction, result);
}

void defineNarrowed(Context& context, Instruction instruction, Values values) {
    const Type& component = context.type(instruction[1]).component();
    const ir::Type expected = component.irType();
    for (ir::Value& value : values) {
        require(context.builder.typeOf(value) == expected, "the result type does not fit the operands");
        value = narrow(component, value);
    }
    context.defineResult(instruction, values);
}

} // namespace extrema::shader
