#include "shader/operations/componentwise.hpp"
#include "shader/operations/operations.hpp"

namespace extrema::shader {

namespace {

/// A column-major matrix. A vector is one column, or one row.
struct Matrix {
    Values values;
    uint32_t rows = 0;

    uint32_t columns() const { return values.size() / rows; }
    Real at(uint32_t row, uint32_t column) const { return Real(values[column * rows + row]); }
};

Matrix matrixOf(Context& context, uint32_t id, bool vectorIsRow) {
    const Type& type = context.typeOf(id);
    if (type.is(Type::Kind::Matrix))
        return {context.values(id), type.element->length};
    require(type.is(Type::Kind::Vector), "an operand is not a vector or a matrix");
    return {context.values(id), vectorIsRow ? 1 : type.length};
}

void multiply(Context& context, Instruction instruction, bool leftIsRow, bool rightIsRow) {
    const Contraction contraction(context, instruction);
    const Matrix left = matrixOf(context, instruction[3], leftIsRow);
    const Matrix right = matrixOf(context, instruction[4], rightIsRow);
    require(left.columns() == right.rows, "the operands' sizes do not agree");
    const Values result = context.allocate(left.rows * right.columns());
    for (uint32_t column = 0; column < right.columns(); ++column) {
        for (uint32_t row = 0; row < left.rows; ++row) {
            Real sum = contraction.multiply(left.at(row, 0), right.at(0, column));
            for (uint32_t inner = 1; inner < right.rows; ++inner)
                sum = contraction.multiplyAdd(left.at(row, inner), right.at(inner, column), sum);
            result[column * left.rows + row] = sum.value;
        }
    }
    defineNarrowed(context, instruction, result);
}

void transpose(Context& context, Instruction instruction) {
    const Matrix matrix = matrixOf(context, instruction[3], false);
    const Values result = context.allocate(matrix.values.size());
    for (uint32_t column = 0; column < matrix.columns(); ++column)
        for (uint32_t row = 0; row < matrix.rows; ++row)
            result[row * matrix.columns() + column] = matrix.at(row, column).value;
    context.defineResult(instruction, result);
}

/// The determinant of the rows and columns whose bits are set. The builder merges the minors that repeat.
Real minorOf(const Contraction& contraction, const Matrix& matrix, uint32_t rows, uint32_t columns) {
    const auto column = static_cast<uint32_t>(std::countr_zero(columns));
    const uint32_t otherColumns = columns & (columns - 1);
    Real sum;
    bool negative = false;
    for (uint32_t rest = rows; rest != 0; rest &= rest - 1, negative = !negative) {
        const auto row = static_cast<uint32_t>(std::countr_zero(rest));
        const Real element = matrix.at(row, column);
        if (otherColumns == 0)
            return element;
        const Real minor = minorOf(contraction, matrix, rows & ~(1U << row), otherColumns);
        sum = sum.value ? contraction.multiplyAdd(negative ? -element : element, minor, sum) : element * minor;
    }
    return sum;
}

} // namespace

Real determinant(const Contraction& contraction, Values matrix, uint32_t order) {
    const uint32_t all = (1U << order) - 1;
    return minorOf(contraction, {matrix, order}, all, all);
}

Values matrixInverse(Context& context, const Contraction& contraction, Values matrix, uint32_t order) {
    const uint32_t all = (1U << order) - 1;
    const Real whole = determinant(contraction, matrix, order);
    const Real scale = whole.constant(1) / whole;
    const Values result = context.allocate(order * order);
    for (uint32_t column = 0; column < order; ++column) {
        for (uint32_t row = 0; row < order; ++row) {
            const Real minor = minorOf(contraction, {matrix, order}, all & ~(1U << column), all & ~(1U << row));
            result[column * order + row] = (minor * ((row + column) % 2 != 0 ? -scale : scale)).value;
        }
    }
    return result;
}

bool translateLinearAlgebra(Context& context, Instruction instruction) {
    switch (instruction.opcode()) {
    case spv::OpDot:
    case spv::OpVectorTimesMatrix: multiply(context, instruction, true, false); break;
    case spv::OpMatrixTimesVector:
    case spv::OpMatrixTimesMatrix: multiply(context, instruction, false, false); break;
    case spv::OpOuterProduct: multiply(context, instruction, false, true); break;
    case spv::OpTranspose: transpose(context, instruction); break;
    default: return false;
    }
    return true;
}

} // namespace extrema::shader
