#pragma once

#include "shader/spirv/scalar.hpp"
#include "shader/translate/context.hpp"

namespace extrema::shader {

/// Floating-point arithmetic under the rules that one instruction's decorations and the execution modes set.
class Contraction {
public:
    Contraction(Context& context, Instruction instruction);

    /// a * b + c, fused if that is allowed.
    Real multiplyAdd(Real a, Real b, Real c) const;

    Real multiply(Real a, Real b) const;

    /// These fuse with a product that an earlier instruction made, if both allow it.
    Real add(Real a, Real b) const;
    Real subtract(Real a, Real b) const;

    Real dot(Values a, Values b) const;

private:
    std::optional<std::pair<Real, Real>> factorsOf(Real value) const;

    Context& context_;
    bool fuses_ = true;
    bool fusesAcrossInstructions_ = true;
};

/// One component of each of an instruction's operands. A scalar operand serves all components.
struct Components {
    const Type& result;  ///< The scalar types of the result,
    const Type& operand; ///< and of the first operand.
    std::array<ir::Value, 4> values;

    Real real(size_t index) const { return Real(values[index]); }
    Integer integer(size_t index) const { return Integer(values[index]); }
    Integer signedInteger(size_t index) const { return Integer(signedValue(values[index], operand.width)); }
};

/// Defines the result from the operands from word `first` on. What `operation` gives is narrowed to the result's type.
void mapComponents(Context& context, Instruction instruction, uint32_t first,
                   FunctionRef<ir::Value(const Components&)> operation);

/// Defines the result as `values`, narrowed to its type.
void defineNarrowed(Context& context, Instruction instruction, Values values);

ir::Value convertNumber(uint32_t opcode, const Components& components, uint32_t roundingMode);
void translateBitcast(Context& context, Instruction instruction);
ir::Value bitFieldOperation(uint32_t opcode, const Components& components);

Real determinant(const Contraction& contraction, Values matrix, uint32_t order);
Values matrixInverse(Context& context, const Contraction& contraction, Values matrix, uint32_t order);

/// The Pack and Unpack instructions of GLSL.std.450.
void translatePacking(Context& context, Instruction instruction);

} // namespace extrema::shader
