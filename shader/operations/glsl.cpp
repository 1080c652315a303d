// GLSL.std.450. On halves, a whole formula is worked in single precision and rounded once.
#include <limits>
#include <numbers>
#include <utility>

#include "ir/math.hpp"
#include "shader/memory/access.hpp"
#include "shader/memory/interface.hpp"
#include "shader/operations/componentwise.hpp"
#include "shader/operations/operations.hpp"

namespace extrema::shader {

namespace {

using ir::Float;
using ir::Op;

constexpr uint32_t firstOperand = 5;
constexpr float largestFloat = std::numeric_limits<float>::max();

bool isDouble(Real value) {
    return irTypeOf(value.value) == ir::Type::F64;
}

Float transcendental(uint32_t operation, Float x, Float y) {
    switch (operation) {
    case GLSLstd450Sin: return ir::sin(x);
    case GLSLstd450Cos: return ir::cos(x);
    case GLSLstd450Tan: return ir::tan(x);
    case GLSLstd450Asin: return ir::asin(x);
    case GLSLstd450Acos: return ir::acos(x);
    case GLSLstd450Atan: return ir::atan(x);
    case GLSLstd450Sinh: return ir::sinh(x);
    case GLSLstd450Cosh: return ir::cosh(x);
    case GLSLstd450Tanh: return ir::tanh(x);
    case GLSLstd450Asinh: return ir::asinh(x);
    case GLSLstd450Acosh: return ir::acosh(x);
    case GLSLstd450Atanh: return ir::atanh(x);
    case GLSLstd450Atan2: return ir::atan2(x, y);
    case GLSLstd450Pow: return ir::pow(x, y);
    case GLSLstd450Exp: return ir::exp(x);
    case GLSLstd450Log: return ir::log(x);
    case GLSLstd450Exp2: return ir::exp2(x);
    default: return ir::log2(x);
    }
}

Integer highestBit(Integer value) {
    const Integer zeros(ir::emit(Op::LeadingZeros, value.value));
    return value.constant(value.bits() - 1) - zeros;
}

Integer integerFunction(uint32_t operation, const Components& in) {
    const bool isSigned = operation == GLSLstd450SAbs || operation == GLSLstd450SSign || operation == GLSLstd450SMin ||
                          operation == GLSLstd450SMax || operation == GLSLstd450SClamp ||
                          operation == GLSLstd450FindSMsb;
    const auto operand = [&](size_t index) { return isSigned ? in.signedInteger(index) : in.integer(index); };
    const Op minimum = isSigned ? Op::MinS : Op::MinU;
    const Op maximum = isSigned ? Op::MaxS : Op::MaxU;
    const Integer x = operand(0);
    switch (operation) {
    case GLSLstd450SAbs: return x.with(maximum, -x);
    case GLSLstd450SSign: return x.with(minimum, x.constant(1)).with(maximum, x.constant(~uint64_t{0}));
    case GLSLstd450UMin:
    case GLSLstd450SMin: return x.with(minimum, operand(1));
    case GLSLstd450UMax:
    case GLSLstd450SMax: return x.with(maximum, operand(1));
    case GLSLstd450UClamp:
    case GLSLstd450SClamp: return x.with(maximum, operand(1)).with(minimum, operand(2));
    case GLSLstd450FindILsb: return highestBit(x & -x);
    case GLSLstd450FindSMsb: return highestBit(x ^ x.with(Op::ShrS, x.constant(x.bits() - 1)));
    default: return highestBit(x);
    }
}

class Glsl {
public:
    Glsl(Context& context, Instruction instruction)
        : context_(context), instruction_(instruction), operation_(instruction[4]), contraction_(context, instruction) {
    }

    void translate() {
        if (operation_ >= GLSLstd450Sin && operation_ <= GLSLstd450Log2)
            return map([&](const Components& in) {
                return transcendental(operation_, Float(in.values[0]), Float(in.values[1])).value;
            });
        if (operation_ >= GLSLstd450PackSnorm4x8 && operation_ <= GLSLstd450UnpackDouble2x32)
            return translatePacking(context_, instruction_);
        if (operation_ >= GLSLstd450Length && operation_ <= GLSLstd450Refract)
            return defineNarrowed(context_, instruction_, geometric());
        switch (operation_) {
        case GLSLstd450SAbs:
        case GLSLstd450SSign:
        case GLSLstd450UMin:
        case GLSLstd450SMin:
        case GLSLstd450UMax:
        case GLSLstd450SMax:
        case GLSLstd450UClamp:
        case GLSLstd450SClamp:
        case GLSLstd450FindILsb:
        case GLSLstd450FindSMsb:
        case GLSLstd450FindUMsb:
            return map([&](const Components& in) {
                return resize(integerFunction(operation_, in).value, in.result.irType(), true);
            });
        case GLSLstd450Determinant:
        case GLSLstd450MatrixInverse: return squareMatrix();
        case GLSLstd450Modf:
        case GLSLstd450ModfStruct:
        case GLSLstd450Frexp:
        case GLSLstd450FrexpStruct: return split();
        case GLSLstd450InterpolateAtCentroid: return interpolate(InterpolateAt::Centroid);
        case GLSLstd450InterpolateAtSample: return interpolate(InterpolateAt::Sample);
        case GLSLstd450InterpolateAtOffset: return interpolate(InterpolateAt::Offset);
        default: return map([&](const Components& in) { return common(in).value; });
        }
    }

private:
    uint32_t id(uint32_t index) const { return instruction_[firstOperand + index]; }
    Values operand(uint32_t index) const { return context_.values(id(index)); }

    void map(FunctionRef<ir::Value(const Components&)> operation) const {
        mapComponents(context_, instruction_, firstOperand, operation);
    }

    Values generate(uint32_t count, FunctionRef<Real(uint32_t)> component) const {
        const Values result = context_.allocate(count);
        for (uint32_t index = 0; index < count; ++index)
            result[index] = component(index).value;
        return result;
    }

    /// The IR gives its second operand for a NaN, so a constant goes there: shaders count on max(NaN, 0) being 0.
    Real extreme(Op op, Real a, Real b, bool prefersNumbers) const {
        if (context_.preservesSpecialValues)
            return op == Op::FMin ? minimumNumber(a, b) : maximumNumber(a, b);
        if (context_.constantBits(a.value))
            std::swap(a, b);
        const Real result = a.apply(op, b);
        return prefersNumbers ? choose(b.isNan(), a, result) : result;
    }

    Real clamp(Real x, Real low, Real high, bool prefersNumbers) const {
        return extreme(Op::FMin, extreme(Op::FMax, x, low, prefersNumbers), high, prefersNumbers);
    }

    Real inverseSqrt(Real x) const {
        if (!isDouble(x) && !context_.preservesSpecialValues)
            return Real(ir::inverseSqrt(Float(x.value)).value);
        const Real root = x.apply(Op::Sqrt);
        return x.constant(1) / root;
    }

    Real mix(Real x, Real y, Real weight) const {
        // Both forms are exact at 0 and 1. The shorter turns an infinite `x` into NaN.
        const Real kept =
            context_.preservesSpecialValues ? x * (x.constant(1) - weight) : contraction_.multiplyAdd(-weight, x, x);
        return contraction_.multiplyAdd(weight, y, kept);
    }

    Real smoothStep(Real low, Real high, Real x) const {
        const Real zero = x.constant(0);
        const Real one = x.constant(1);
        const Real three = x.constant(3);
        const Real span = high - low;
        const Real t = ((x - low) / span).apply(Op::FMax, zero).apply(Op::FMin, one);
        const Real slope = contraction_.multiplyAdd(t, x.constant(-2), three);
        return contraction_.multiply(t * t, slope);
    }

    static Real sign(Real x) {
        const Real zero = x.constant(0);
        const Real one = x.constant(1);
        const Real minusOne = x.constant(-1);
        const Real unlessNegative = choose(zero < x, one, zero);
        return choose(x < zero, minusOne, unlessNegative);
    }

    Real scaleByPowerOfTwo(Real x, ir::Value exponent) const {
        Integer whole(signedValue(exponent, context_.typeOf(id(1)).width));
        if (whole.bits() == 64)
            whole = whole.with(Op::MinS, whole.constant(0xffff)).with(Op::MaxS, whole.constant(~uint64_t{0xffff}));
        const ir::Int word(resize(whole.value, ir::Type::I32, true));
        return Real(isDouble(x) ? ir::ldexp(ir::Double(x.value), word).value : ir::ldexp(Float(x.value), word).value);
    }

    Real common(const Components& in) const {
        const Real x = in.real(0);
        const Real y = in.real(1);
        const Real z = in.real(2);
        switch (operation_) {
        case GLSLstd450Round:
        case GLSLstd450RoundEven: return x.apply(Op::RoundEven);
        case GLSLstd450Trunc: return x.apply(Op::Trunc);
        case GLSLstd450FAbs: return x.apply(Op::FAbs);
        case GLSLstd450FSign: return sign(x);
        case GLSLstd450Floor: return x.apply(Op::Floor);
        case GLSLstd450Ceil: return x.apply(Op::Ceil);
        case GLSLstd450Fract: return x - x.apply(Op::Floor);
        case GLSLstd450Radians:
            return contraction_.multiply(x, Real(narrow(in.result, x.constant(std::numbers::pi / 180).value)));
        case GLSLstd450Degrees:
            return contraction_.multiply(x, Real(narrow(in.result, x.constant(180 / std::numbers::pi).value)));
        case GLSLstd450Sqrt: return x.apply(Op::Sqrt);
        case GLSLstd450InverseSqrt: return inverseSqrt(x);
        case GLSLstd450FMin:
        case GLSLstd450NMin: return extreme(Op::FMin, x, y, operation_ == GLSLstd450NMin);
        case GLSLstd450FMax:
        case GLSLstd450NMax: return extreme(Op::FMax, x, y, operation_ == GLSLstd450NMax);
        case GLSLstd450FClamp:
        case GLSLstd450NClamp: return clamp(x, y, z, operation_ == GLSLstd450NClamp);
        case GLSLstd450FMix: return mix(x, y, z);
        case GLSLstd450Step: {
            const Real zero = x.constant(0);
            const Real one = x.constant(1);
            return choose(y < x, zero, one);
        }
        case GLSLstd450SmoothStep: return smoothStep(x, y, z);
        case GLSLstd450Fma: return Real(ir::emit(Op::Fma, x.value, y.value, z.value));
        case GLSLstd450Ldexp: return scaleByPowerOfTwo(x, in.values[1]);
        default: refuse("instruction %u of GLSL.std.450 is not supported", operation_);
        }
    }

    Values length(Values x) const {
        const Real result = x.size() == 1 ? Real(x[0]).apply(Op::FAbs) : contraction_.dot(x, x).apply(Op::Sqrt);
        return generate(1, [&](uint32_t) { return result; });
    }

    Values normalize(Values x) const {
        const Real square = contraction_.dot(x, x);
        // Halves overflow too easily for infinities to be ignored.
        const bool plain = context_.typeOf(id(0)).width == 32 && !context_.preservesSpecialValues;
        const Real scale =
            plain ? Real(ir::inverseSqrtOfNormal(min(largestFloat, Float(square.value))).value) : inverseSqrt(square);
        return generate(x.size(), [&](uint32_t index) { return contraction_.multiply(Real(x[index]), scale); });
    }

    Values refract(Values incident, Values normal, Real eta) const {
        if (irTypeOf(eta.value) != irTypeOf(incident[0]))
            eta = Real(ir::emitConversion(Op::FConvert, irTypeOf(incident[0]), eta.value));
        const Real zero = eta.constant(0);
        const Real one = eta.constant(1);
        const Real cosine = contraction_.dot(normal, incident);
        const Real negatedSineSquare = contraction_.multiplyAdd(cosine, cosine, -one);
        const Real k = contraction_.multiplyAdd(eta * eta, negatedSineSquare, one);
        const Real along = -contraction_.multiplyAdd(eta, cosine, k.apply(Op::Sqrt));
        const ir::Mask reflects = k < zero;
        return generate(incident.size(), [&](uint32_t index) {
            const Real bent = contraction_.multiplyAdd(along, Real(normal[index]), eta * Real(incident[index]));
            return choose(reflects, zero, bent);
        });
    }

    Values geometric() const {
        const Values x = operand(0);
        if (operation_ == GLSLstd450Length)
            return length(x);
        if (operation_ == GLSLstd450Normalize)
            return normalize(x);
        const Values y = operand(1);
        switch (operation_) {
        case GLSLstd450Distance:
            return length(generate(x.size(), [&](uint32_t index) { return Real(x[index]) - Real(y[index]); }));
        case GLSLstd450Cross:
            return generate(3, [&](uint32_t index) {
                const Real product = Real(x[(index + 1) % 3]) * Real(y[(index + 2) % 3]);
                return product - Real(x[(index + 2) % 3]) * Real(y[(index + 1) % 3]);
            });
        case GLSLstd450FaceForward: {
            const Real facing = contraction_.dot(operand(2), y);
            const ir::Mask keeps = facing < facing.constant(0);
            return generate(x.size(), [&](uint32_t index) { return choose(keeps, Real(x[index]), -Real(x[index])); });
        }
        case GLSLstd450Reflect: {
            const Real projection = contraction_.dot(y, x);
            const Real scale = projection * projection.constant(-2);
            return generate(x.size(), [&](uint32_t index) {
                return contraction_.multiplyAdd(scale, Real(y[index]), Real(x[index]));
            });
        }
        default: return refract(x, y, Real(operand(2)[0]));
        }
    }

    void squareMatrix() const {
        const Type& type = context_.typeOf(id(0));
        require(type.is(Type::Kind::Matrix) && type.element->length == type.length, "the matrix is not square");
        const Values matrix = operand(0);
        defineNarrowed(context_, instruction_,
                       operation_ == GLSLstd450MatrixInverse
                           ? matrixInverse(context_, contraction_, matrix, type.length)
                           : generate(1, [&](uint32_t) { return determinant(contraction_, matrix, type.length); }));
    }

    /// Both parts have the sign of `x`, and an infinity has no fraction.
    static std::array<ir::Value, 2> wholeAndFraction(Real x) {
        const Real whole = x.apply(Op::Trunc);
        const Real unit = x.apply(Op::FMin, x.constant(1)).apply(Op::FMax, x.constant(-1));
        const Real signedZero = unit * x.constant(0);
        const Real fraction = x - whole;
        return {choose(x.equals(whole), signedZero, fraction).value, whole.value};
    }

    static std::array<ir::Value, 2> significandAndExponent(Real x, const Type& exponentType) {
        ir::Int exponent;
        const ir::Value significand =
            isDouble(x) ? ir::frexp(ir::Double(x.value), exponent).value : ir::frexp(Float(x.value), exponent).value;
        return {significand, narrow(exponentType, resize(exponent.value, exponentType.irType(), true))};
    }

    /// Modf and Frexp, whose second result goes through a pointer or into a structure.
    void split() const {
        const bool throughPointer = operation_ == GLSLstd450Modf || operation_ == GLSLstd450Frexp;
        const bool isModf = operation_ == GLSLstd450Modf || operation_ == GLSLstd450ModfStruct;
        const std::span<const Member> members = context_.type(instruction_[1]).members;
        require(throughPointer || members.size() == 2, "the result is not a structure of two members");
        const Pointer pointer = throughPointer ? pointerTo(context_, id(1)) : Pointer{};
        const Type& secondType = (throughPointer ? pointer.type : members[1].type)->component();

        const Values x = operand(0);
        const Values parts = context_.allocate(x.size() * 2);
        for (uint32_t index = 0; index < x.size(); ++index) {
            const Real value(x[index]);
            const auto both = isModf ? wholeAndFraction(value) : significandAndExponent(value, secondType);
            parts[index] = both[0];
            parts[x.size() + index] = both[1];
        }
        if (throughPointer)
            store(context_, pointer, parts.slice(x.size(), x.size()));
        context_.defineResult(instruction_, throughPointer ? parts.slice(0, x.size()) : parts);
    }

    void interpolate(InterpolateAt where) const {
        const Pointer pointer = pointerTo(context_, id(0));
        require(context_.isStage(VK_SHADER_STAGE_FRAGMENT_BIT) && pointer.space == Space::Interface &&
                    pointer.variable->storageClass == spv::StorageClassInput,
                "the interpolant is not a fragment shader's input");
        ir::UInt x;
        ir::UInt y;
        context_.interface.seesCoverage |= where == InterpolateAt::Centroid;
        if (where == InterpolateAt::Sample) {
            x = context_.word(id(1));
        } else if (where == InterpolateAt::Offset) {
            x = ir::as<ir::UInt>(Float(operand(1)[0]));
            y = ir::as<ir::UInt>(Float(operand(1)[1]));
        }
        const Values result = context_.allocate(pointer.type->scalars);
        for (uint32_t index = 0; index < result.size(); ++index)
            result[index] = chooseScalar(context_, pointer, index, [&](uint32_t scalar) {
                return interpolateInput(context_, pointer, scalar, where, x, y);
            });
        context_.defineResult(instruction_, result);
    }

    Context& context_;
    Instruction instruction_;
    uint32_t operation_;
    Contraction contraction_;
};

} // namespace

void translateGlsl(Context& context, Instruction instruction) {
    Glsl(context, instruction).translate();
}

} // namespace extrema::shader
