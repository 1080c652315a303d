// Subgroup operations and derivatives. A subgroup is the lanes of one instance.
#include <limits>

#include "shader/memory/built_in.hpp"
#include "shader/operations/componentwise.hpp"
#include "shader/operations/operations.hpp"
#include "shader/translate/whole_quads.hpp"

namespace extrema::shader {

namespace {

using ir::Mask;
using ir::Op;
using ir::UInt;

ir::Value shuffleLanes(ir::Value value, UInt source) {
    return ir::emit(Op::Shuffle, value, value, source.value);
}

/// What an inactive lane holds depends on the tier, so a lane that reads one gets zero.
ir::Value zeroIfInactive(ir::Value value) {
    return choose(ir::activeLanes(), value, ir::Builder::current().constant(irTypeOf(value), 0));
}

ir::Value fromLane(ir::Value value, FunctionRef<uint32_t(uint32_t lane)> source) {
    return shuffleLanes(value, ir::laneConstant(source));
}

/// The operation of a reduction or a scan. Signed narrow integers come to it extended.
class Combiner {
public:
    Combiner(uint32_t opcode, const Type& type) : opcode_(opcode), type_(type) {}

    bool isSigned() const { return opcode_ == spv::OpGroupNonUniformSMin || opcode_ == spv::OpGroupNonUniformSMax; }

    ir::Value operator()(ir::Value a, ir::Value b) const {
        if (opcode_ == spv::OpGroupNonUniformFMin)
            return minimumNumber(Real(a), Real(b)).value;
        if (opcode_ == spv::OpGroupNonUniformFMax)
            return maximumNumber(Real(a), Real(b)).value;
        // In the order of the opcodes, from IAdd to LogicalXor.
        constexpr Op ops[] = {Op::Add,  Op::FAdd, Op::Mul, Op::FMul, Op::MinS, Op::MinU, Op::FMin, Op::MaxS,
                              Op::MaxU, Op::FMax, Op::And, Op::Or,   Op::Xor,  Op::And,  Op::Or,   Op::Xor};
        return ir::emit(ops[opcode_ - spv::OpGroupNonUniformIAdd], a, b);
    }

    ir::Value identity() const {
        constexpr double infinity = std::numeric_limits<double>::infinity();
        const ir::Value zero = constantOf(type_, 0);
        const uint64_t signBit = uint64_t{1} << ((type_.width - 1) & 63);
        switch (opcode_) {
        case spv::OpGroupNonUniformIMul: return constantOf(type_, 1);
        case spv::OpGroupNonUniformFMul: return Real(zero).constant(1).value;
        case spv::OpGroupNonUniformFMin: return Real(zero).constant(infinity).value;
        case spv::OpGroupNonUniformFMax: return Real(zero).constant(-infinity).value;
        case spv::OpGroupNonUniformSMin: return constantOf(type_, signBit - 1);
        case spv::OpGroupNonUniformSMax: return signedValue(constantOf(type_, signBit), type_.width);
        case spv::OpGroupNonUniformUMin:
        case spv::OpGroupNonUniformBitwiseAnd:
        case spv::OpGroupNonUniformLogicalAnd: return constantOf(type_, ~uint64_t{0});
        default: return zero;
        }
    }

private:
    uint32_t opcode_;
    const Type& type_;
};

ir::Value reduce(const Combiner& combine, ir::Value value, uint32_t cluster) {
    for (uint32_t span = 1; span < cluster; span *= 2)
        value = combine(value, fromLane(value, [&](uint32_t lane) { return lane ^ span; }));
    return cluster == ir::laneCount() ? ir::emit(Op::ReadLane, value, UInt(0U).value) : value;
}

ir::Value scan(const Combiner& combine, ir::Value value, bool inclusive) {
    const ir::Value identity = combine.identity();
    const uint32_t lanes = ir::laneCount();
    const auto fromBelow = [&](ir::Value source, uint32_t span) {
        const UInt index = ir::laneConstant([&](uint32_t lane) { return lane >= span ? lane - span : lanes; });
        return ir::emit(Op::Shuffle, source, identity, index.value);
    };
    for (uint32_t span = 1; span < lanes; span *= 2)
        value = combine(fromBelow(value, span), value);
    return inclusive ? value : fromBelow(value, 1);
}

uint32_t clusterSize(Context& context, Instruction instruction, uint32_t word) {
    if (word >= instruction.size())
        return ir::laneCount();
    const uint32_t size = context.constant(instruction[word]);
    require(std::has_single_bit(size), "the cluster size is not a power of two");
    return std::min(size, ir::laneCount());
}

void mapValue(Context& context, Instruction instruction, uint32_t word, FunctionRef<ir::Value(ir::Value)> operation) {
    const Values operand = context.values(instruction[word]);
    const Values result = context.allocate(operand.size());
    for (uint32_t index = 0; index < result.size(); ++index)
        result[index] = operation(operand[index]);
    context.defineResult(instruction, result);
}

void translateReduction(Context& context, Instruction instruction) {
    const Type& type = context.type(instruction[1]).component();
    const Combiner combine(instruction.opcode(), type);
    const uint32_t operation = instruction[4];
    require(operation <= spv::GroupOperationClusteredReduce, "the group operation is not supported");
    const Mask active = ir::activeLanes();
    // For FMin and FMax, lanes that are left out hold the identity; a NaN loses to it, as the specification allows.
    mapValue(context, instruction, 5, [&](ir::Value value) {
        const ir::Value own = combine.isSigned() ? signedValue(value, type.width) : value;
        const ir::Value input = choose(active, own, combine.identity());
        if (operation == spv::GroupOperationInclusiveScan || operation == spv::GroupOperationExclusiveScan)
            return narrow(type, scan(combine, input, operation == spv::GroupOperationInclusiveScan));
        return narrow(type, reduce(combine, input, clusterSize(context, instruction, 6)));
    });
}

/// The lane that each lane reads, for the instructions that move values.
UInt sourceLane(Context& context, Instruction instruction) {
    const UInt operand = context.word(instruction[5]);
    const UInt lane = ir::laneIndex();
    switch (instruction.opcode()) {
    case spv::OpGroupNonUniformShuffle: return operand;
    case spv::OpGroupNonUniformShuffleXor: return lane ^ operand;
    case spv::OpGroupNonUniformShuffleUp: return lane - operand;
    case spv::OpGroupNonUniformShuffleDown: return lane + operand;
    case spv::OpGroupNonUniformQuadSwap: return lane ^ (operand + 1U);
    case spv::OpGroupNonUniformQuadBroadcast: return (lane & ~3U) + operand;
    default: {
        const uint32_t within = clusterSize(context, instruction, 6) - 1;
        const UInt rotated = (lane + operand) & within;
        return rotated | (lane & ~within);
    }
    }
}

void broadcast(Context& context, Instruction instruction, uint32_t word, bool fromFirst) {
    const UInt lane = fromFirst ? ir::firstActiveLane() : ir::readFirstLane(context.word(instruction[word + 1]));
    mapValue(context, instruction, word, [&](ir::Value value) {
        return ir::emit(Op::ReadLane, fromFirst ? value : zeroIfInactive(value), lane.value);
    });
}

Mask allEqual(Context& context, uint32_t id) {
    const Type& type = context.typeOf(id).component();
    const UInt first = ir::firstActiveLane();
    Mask equal = true;
    for (const ir::Value value : context.values(id)) {
        const ir::Value other = ir::emit(Op::ReadLane, value, first.value);
        if (type.is(Type::Kind::Bool))
            equal = equal & !(Mask(value) ^ Mask(other));
        else
            equal = equal & Mask(ir::emit(type.is(Type::Kind::Float) ? Op::FEq : Op::Eq, value, other));
    }
    return ir::all(equal);
}

Mask anyInQuad(Mask predicate) {
    const UInt bits = ir::ballot(predicate);
    return (bits & ir::laneConstant([](uint32_t lane) { return 0xfU << (lane & ~3U); })) != 0U;
}

/// The instructions that read a ballot, whose lanes all fit its first word.
ir::Value readBallot(Context& context, Instruction instruction) {
    const bool counts = instruction.opcode() == spv::OpGroupNonUniformBallotBitCount;
    const UInt bits = UInt(context.scalar(instruction[counts ? 5 : 4])) & allLaneBits();
    const auto bitAt = [&](UInt lane) { return (((bits >> lane) & 1U) != 0U).value; };
    const auto asResult = [&](UInt word) { return resize(word.value, bitsType(context.type(instruction[1])), false); };
    switch (instruction.opcode()) {
    case spv::OpGroupNonUniformInverseBallot: return bitAt(ir::laneIndex());
    case spv::OpGroupNonUniformBallotBitExtract: return bitAt(context.word(instruction[5]));
    case spv::OpGroupNonUniformBallotFindLSB: return asResult(trailingZeros(bits));
    case spv::OpGroupNonUniformBallotFindMSB: return asResult(leadingZeros(bits) ^ 31U);
    default: break;
    }
    if (instruction[4] == spv::GroupOperationReduce)
        return asResult(popCount(bits));
    const uint32_t own = instruction[4] == spv::GroupOperationInclusiveScan ? 2 : 1;
    return asResult(popCount(bits & ir::laneConstant([&](uint32_t lane) { return (own << lane) - 1; })));
}

/// The instructions with a Boolean result that the active lanes decide together.
std::optional<Mask> vote(Context& context, Instruction instruction) {
    const auto last = [&] { return instruction[instruction.size() - 1]; };
    const auto predicate = [&] { return Mask(context.scalar(last())); };
    switch (instruction.opcode()) {
    case spv::OpGroupNonUniformElect: {
        const UInt first = ir::firstActiveLane();
        return ir::laneIndex() == first;
    }
    case spv::OpGroupNonUniformAll:
    case spv::OpSubgroupAllKHR: return ir::all(predicate());
    case spv::OpGroupNonUniformAny:
    case spv::OpSubgroupAnyKHR: return ir::any(predicate());
    case spv::OpGroupNonUniformAllEqual:
    case spv::OpSubgroupAllEqualKHR: return allEqual(context, last());
    case newer::OpGroupNonUniformQuadAll: return !anyInQuad(!predicate());
    case newer::OpGroupNonUniformQuadAny: return anyInQuad(predicate());
    default: return std::nullopt;
    }
}

bool translateGroupOperation(Context& context, Instruction instruction) {
    const uint32_t opcode = instruction.opcode();
    if (const std::optional<Mask> result = vote(context, instruction)) {
        context.defineResult(instruction, {result->value});
        return true;
    }
    switch (opcode) {
    case spv::OpGroupNonUniformBroadcast: broadcast(context, instruction, 4, false); break;
    case spv::OpGroupNonUniformBroadcastFirst: broadcast(context, instruction, 4, true); break;
    case spv::OpSubgroupReadInvocationKHR: broadcast(context, instruction, 3, false); break;
    case spv::OpSubgroupFirstInvocationKHR: broadcast(context, instruction, 3, true); break;
    case spv::OpGroupNonUniformBallot:
    case spv::OpSubgroupBallotKHR: {
        const UInt bits = ir::ballot(Mask(context.scalar(instruction[instruction.size() - 1])));
        const ir::Value zero = UInt(0U).value;
        context.defineResult(instruction, {bits.value, zero, zero, zero});
        break;
    }
    case spv::OpGroupNonUniformInverseBallot:
    case spv::OpGroupNonUniformBallotBitExtract:
    case spv::OpGroupNonUniformBallotBitCount:
    case spv::OpGroupNonUniformBallotFindLSB:
    case spv::OpGroupNonUniformBallotFindMSB:
        context.defineResult(instruction, {readBallot(context, instruction)});
        break;
    case spv::OpGroupNonUniformShuffle:
    case spv::OpGroupNonUniformShuffleXor:
    case spv::OpGroupNonUniformShuffleUp:
    case spv::OpGroupNonUniformShuffleDown:
    case spv::OpGroupNonUniformQuadBroadcast:
    case spv::OpGroupNonUniformQuadSwap:
    case spv::OpGroupNonUniformRotateKHR: {
        const UInt source = sourceLane(context, instruction);
        mapValue(context, instruction, 4, [&](ir::Value value) { return shuffleLanes(zeroIfInactive(value), source); });
        break;
    }
    default:
        if (opcode < spv::OpGroupNonUniformIAdd || opcode > spv::OpGroupNonUniformLogicalXor)
            return false;
        translateReduction(context, instruction);
    }
    return true;
}

/// The difference across a quad along one axis: 1 for x and 2 for y. A coarse one uses the first row or column.
Real difference(ir::Value value, uint32_t axis, bool coarse) {
    const uint32_t cleared = coarse ? 3 : axis;
    const Real near(fromLane(value, [&](uint32_t lane) { return lane & ~cleared; }));
    const Real far(fromLane(value, [&](uint32_t lane) { return (lane & ~cleared) | axis; }));
    return far - near;
}

} // namespace

bool translateSubgroup(Context& context, Instruction instruction) {
    const bool translated = translateGroupOperation(context, instruction);
    context.interface.usesSubgroups |= translated;
    return translated;
}

bool translateDerivative(Context& context, Instruction instruction) {
    const uint32_t opcode = instruction.opcode();
    if (opcode < spv::OpDPdx || opcode > spv::OpFwidthCoarse)
        return false;
    // The opcodes come in threes: x, y and the width.
    const uint32_t kind = (opcode - spv::OpDPdx) % 3;
    // "Derivative Image Operations" has an implicit LOD use the plain derivative, and the texture unit's is coarse.
    const bool coarse = opcode < spv::OpDPdxFine || opcode >= spv::OpDPdxCoarse;
    mapComponents(context, instruction, 3, [&](Components in) {
        readInWholeQuads(context, {in.values.data(), 1});
        if (kind < 2)
            return difference(in.values[0], kind + 1, coarse).value;
        const Real across = difference(in.values[0], 1, coarse).apply(Op::FAbs);
        return (across + difference(in.values[0], 2, coarse).apply(Op::FAbs)).value;
    });
    return true;
}

} // namespace extrema::shader
