// Subgroup operations, which become those of ir/subgroups.hpp, and derivatives.
#include "shader/operations/subgroup.hpp"

#include <algorithm>
#include <limits>

#include "ir/subgroups.hpp"
#include "shader/memory/built_in.hpp"
#include "shader/operations/componentwise.hpp"
#include "shader/operations/operations.hpp"
#include "shader/translate/whole_quads.hpp"

namespace extrema::shader {

namespace {

using ir::Mask;
using ir::Op;
using ir::UInt;

constexpr uint32_t quadSize = 4;

Op combinerOf(uint32_t opcode) {
    // In the order of the opcodes, from IAdd to LogicalXor.
    constexpr Op ops[] = {Op::Add,  Op::FAdd, Op::Mul, Op::FMul, Op::MinS, Op::MinU, Op::FMin, Op::MaxS,
                          Op::MaxU, Op::FMax, Op::And, Op::Or,   Op::Xor,  Op::And,  Op::Or,   Op::Xor};
    return ops[opcode - spv::OpGroupNonUniformIAdd];
}

/// A NaN loses to the identity of FMin and FMax, as the specification allows.
ir::Value identityOf(Op combiner, const Type& type) {
    constexpr double infinity = std::numeric_limits<double>::infinity();
    const ir::Value zero = constantOf(type, 0);
    const uint64_t signBit = uint64_t{1} << ((type.width - 1) & 63);
    switch (combiner) {
    case Op::Mul: return constantOf(type, 1);
    case Op::FMul: return Real(zero).constant(1).value;
    case Op::FMin: return Real(zero).constant(infinity).value;
    case Op::FMax: return Real(zero).constant(-infinity).value;
    case Op::MinS: return constantOf(type, signBit - 1);
    case Op::MaxS: return signedValue(constantOf(type, signBit), type.width);
    case Op::MinU:
    case Op::And: return constantOf(type, ~uint64_t{0});
    default: return zero;
    }
}

uint32_t clusterSize(Context& context, Instruction instruction, uint32_t word) {
    if (word >= instruction.size())
        return context.interface.subgroupSize;
    const uint32_t size = context.constant(instruction[word]);
    require(std::has_single_bit(size), "the cluster size is not a power of two");
    return std::min(size, context.interface.subgroupSize);
}

/// Each step is taken for all components before the next, since subgroup operations in a row cost less than apart.
Values mapValues(Context& context, Values operand, FunctionRef<ir::Value(ir::Value)> operation) {
    const Values result = context.allocate(operand.size());
    for (uint32_t index = 0; index < result.size(); ++index)
        result[index] = operation(operand[index]);
    return result;
}

void mapValue(Context& context, Instruction instruction, uint32_t word, FunctionRef<ir::Value(ir::Value)> operation) {
    context.defineResult(instruction, mapValues(context, context.values(instruction[word]), operation));
}

void translateReduction(Context& context, Instruction instruction) {
    const Type& type = context.type(instruction[1]).component();
    const Op combiner = combinerOf(instruction.opcode());
    const uint32_t operation = instruction[4];
    require(operation <= spv::GroupOperationClusteredReduce, "the group operation is not supported");
    const ir::Value identity = identityOf(combiner, type);
    ir::emit(combiner, identity, identity); // Refuses a type that does not suit, here where the message can name it.
    const Values inputs = mapValues(context, context.values(instruction[5]), [&](ir::Value value) {
        return combiner == Op::MinS || combiner == Op::MaxS ? signedValue(value, type.width) : value;
    });
    defineNarrowed(
        context, instruction, mapValues(context, inputs, [&](ir::Value value) {
            if (operation == spv::GroupOperationInclusiveScan || operation == spv::GroupOperationExclusiveScan)
                return ir::groupScan(combiner, value, identity, operation == spv::GroupOperationInclusiveScan);
            return ir::groupReduce(combiner, value, identity, clusterSize(context, instruction, 6));
        }));
}

/// For the instructions that move values: the invocation that each reads, and the cluster that this lies in.
std::pair<UInt, uint32_t> sourceInvocation(Context& context, Instruction instruction) {
    const UInt operand = context.word(instruction[5]);
    const UInt own = subgroupInvocation(context);
    const uint32_t size = context.interface.subgroupSize;
    switch (instruction.opcode()) {
    case spv::OpGroupNonUniformShuffle: return {operand, size};
    case spv::OpGroupNonUniformShuffleXor: {
        const uint64_t flipped = std::min<uint64_t>(context.constantBits(operand.value).value_or(size), size - 1);
        return {own ^ operand, std::bit_ceil(static_cast<uint32_t>(flipped) + 1)};
    }
    case spv::OpGroupNonUniformShuffleUp: return {own - operand, size};
    case spv::OpGroupNonUniformShuffleDown: return {own + operand, size};
    case spv::OpGroupNonUniformQuadSwap: return {own ^ (operand + 1U), quadSize};
    case spv::OpGroupNonUniformQuadBroadcast: return {(own & ~3U) + operand, quadSize};
    default: {
        const uint32_t cluster = clusterSize(context, instruction, 6);
        const UInt rotated = (own + operand) & (cluster - 1);
        return {rotated | (own & ~(cluster - 1)), cluster};
    }
    }
}

void broadcast(Context& context, Instruction instruction, uint32_t word) {
    const UInt invocation = context.word(instruction[word + 1]);
    mapValue(context, instruction, word, [&](ir::Value value) { return ir::groupBroadcast(value, invocation); });
}

Mask anyOf(Mask predicate, uint32_t cluster) {
    return Mask(ir::groupReduce(Op::Or, predicate.value, Mask(false).value, cluster));
}

Mask allEqual(Context& context, uint32_t id) {
    const Type& type = context.typeOf(id).component();
    const Values own = context.values(id);
    const Values first = mapValues(context, own, [](ir::Value value) { return ir::groupFirst(value); });
    Mask equal = true;
    for (uint32_t index = 0; index < own.size(); ++index) {
        if (type.is(Type::Kind::Bool))
            equal = equal & !(Mask(own[index]) ^ Mask(first[index]));
        else
            equal = equal & Mask(ir::emit(type.is(Type::Kind::Float) ? Op::FEq : Op::Eq, own[index], first[index]));
    }
    return !anyOf(!equal, context.interface.subgroupSize);
}

uint32_t ballotWords(const Context& context) {
    return divideRoundingUp(context.interface.subgroupSize, 32U);
}

void translateBallot(Context& context, Instruction instruction) {
    const Mask predicate(context.scalar(instruction[instruction.size() - 1]));
    const Values words = context.allocate(4);
    for (uint32_t word = 0; word < words.size(); ++word)
        words[word] = (word < ballotWords(context) ? ir::groupBallot(predicate, word) : UInt(0U)).value;
    context.defineResult(instruction, words);
}

/// The bits of a ballot that stand for invocations.
class Ballot {
public:
    Ballot(Context& context, uint32_t id) {
        const Values values = context.values(id);
        const UInt size = context.interface.subgroupSize;
        for (uint32_t word = 0; word < ballotWords(context); ++word)
            words_.push_back(UInt(values[word]) & bitsBelow(size, word));
    }

    Mask at(UInt invocation) const {
        UInt bits = words_[0];
        for (uint32_t word = 1; word < words_.size(); ++word)
            bits = select(invocation >= 32 * word, words_[word], bits);
        return ((bits >> invocation) & 1U) != 0U;
    }

    UInt countBelow(UInt end) const {
        UInt count = 0U;
        for (uint32_t word = 0; word < words_.size(); ++word)
            count = count + popCount(words_[word] & bitsBelow(end, word));
        return count;
    }

    UInt lowest() const {
        UInt found;
        for (auto word = static_cast<uint32_t>(words_.size()); word-- > 0;)
            found = prefer(word, trailingZeros(words_[word]), found);
        return found;
    }

    UInt highest() const {
        UInt found;
        for (uint32_t word = 0; word < words_.size(); ++word)
            found = prefer(word, leadingZeros(words_[word]) ^ 31U, found);
        return found;
    }

private:
    UInt prefer(uint32_t word, UInt bit, UInt otherwise) const {
        const UInt own = bit + 32 * word;
        return otherwise.present() ? select(words_[word] != 0U, own, otherwise) : own;
    }

    std::vector<UInt> words_;
};

ir::Value readBallot(Context& context, Instruction instruction) {
    const bool counts = instruction.opcode() == spv::OpGroupNonUniformBallotBitCount;
    const Ballot ballot(context, instruction[counts ? 5 : 4]);
    const auto asResult = [&](UInt word) { return resize(word.value, bitsType(context.type(instruction[1])), false); };
    switch (instruction.opcode()) {
    case spv::OpGroupNonUniformInverseBallot: return ballot.at(subgroupInvocation(context)).value;
    case spv::OpGroupNonUniformBallotBitExtract: return ballot.at(context.word(instruction[5])).value;
    case spv::OpGroupNonUniformBallotFindLSB: return asResult(ballot.lowest());
    case spv::OpGroupNonUniformBallotFindMSB: return asResult(ballot.highest());
    default: break;
    }
    if (instruction[4] == spv::GroupOperationReduce)
        return asResult(ballot.countBelow(context.interface.subgroupSize));
    const uint32_t own = instruction[4] == spv::GroupOperationInclusiveScan ? 1 : 0;
    return asResult(ballot.countBelow(subgroupInvocation(context) + own));
}

/// The instructions with a Boolean result that the active invocations decide together.
std::optional<Mask> vote(Context& context, Instruction instruction) {
    const auto last = [&] { return instruction[instruction.size() - 1]; };
    const auto predicate = [&] { return Mask(context.scalar(last())); };
    const uint32_t size = context.interface.subgroupSize;
    switch (instruction.opcode()) {
    case spv::OpGroupNonUniformElect: {
        const UInt own = subgroupInvocation(context);
        return own == UInt(ir::groupFirst(own.value));
    }
    case spv::OpGroupNonUniformAll:
    case spv::OpSubgroupAllKHR: return !anyOf(!predicate(), size);
    case spv::OpGroupNonUniformAny:
    case spv::OpSubgroupAnyKHR: return anyOf(predicate(), size);
    case spv::OpGroupNonUniformAllEqual:
    case spv::OpSubgroupAllEqualKHR: return allEqual(context, last());
    case newer::OpGroupNonUniformQuadAll: return !anyOf(!predicate(), quadSize);
    case newer::OpGroupNonUniformQuadAny: return anyOf(predicate(), quadSize);
    default: return std::nullopt;
    }
}

bool translateGroupOperation(Context& context, Instruction instruction) {
    const uint32_t opcode = instruction.opcode();
    if (const std::optional<Mask> result = vote(context, instruction)) {
        context.defineResult(instruction, {result->value});
        return true;
    }
    const auto first = [](ir::Value value) { return ir::groupFirst(value); };
    switch (opcode) {
    case spv::OpGroupNonUniformBroadcast: broadcast(context, instruction, 4); break;
    case spv::OpGroupNonUniformBroadcastFirst: mapValue(context, instruction, 4, first); break;
    case spv::OpSubgroupReadInvocationKHR: broadcast(context, instruction, 3); break;
    case spv::OpSubgroupFirstInvocationKHR: mapValue(context, instruction, 3, first); break;
    case spv::OpGroupNonUniformBallot:
    case spv::OpSubgroupBallotKHR: translateBallot(context, instruction); break;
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
        const std::pair<UInt, uint32_t> source = sourceInvocation(context, instruction);
        mapValue(context, instruction, 4,
                 [&](ir::Value value) { return ir::groupShuffle(value, source.first, source.second); });
        break;
    }
    default:
        if (opcode < spv::OpGroupNonUniformIAdd || opcode > spv::OpGroupNonUniformLogicalXor)
            return false;
        translateReduction(context, instruction);
    }
    return true;
}

bool isGroupOperation(uint32_t opcode) {
    return (opcode >= spv::OpGroupNonUniformElect && opcode <= spv::OpGroupNonUniformQuadSwap) ||
           (opcode >= spv::OpSubgroupBallotKHR && opcode <= spv::OpSubgroupFirstInvocationKHR) ||
           (opcode >= spv::OpSubgroupAllKHR && opcode <= spv::OpSubgroupReadInvocationKHR);
}

/// Those that may share a subgroup.
uint32_t instancesOf(const Interface& interface) {
    const bool hasWorkgroups = (interface.stage & workgroupStages) != 0;
    return hasWorkgroups ? divideRoundingUp(workgroupInvocations(interface), interface.lanes) : 1;
}

ir::Value fromLane(ir::Value value, FunctionRef<uint32_t(uint32_t lane)> source) {
    return ir::emit(Op::Shuffle, value, value, ir::laneConstant(source).value);
}

/// The difference across a quad along one axis: 1 for x and 2 for y. A coarse one uses the first row or column.
Real difference(ir::Value value, uint32_t axis, bool coarse) {
    const uint32_t cleared = coarse ? 3 : axis;
    const Real near(fromLane(value, [&](uint32_t lane) { return lane & ~cleared; }));
    const Real far(fromLane(value, [&](uint32_t lane) { return (lane & ~cleared) | axis; }));
    return far - near;
}

} // namespace

uint32_t lanesFor(const Source& source) {
    if (source.subgroupSize == source.lanes || (source.stage & workgroupStages) == 0)
        return source.lanes;
    constexpr size_t headerWords = 5;
    const std::span<const uint32_t> code = source.code;
    bool exchanges = false;
    for (size_t at = headerWords; at < code.size(); at += std::max(code[at] >> spv::WordCountShift, 1U)) {
        const uint32_t opcode = code[at] & spv::OpCodeMask;
        exchanges = exchanges || opcode == newer::OpTypeCooperativeMatrix || isGroupOperation(opcode);
    }
    return exchanges && source.subgroupSize >= ir::maxLanes ? ir::maxLanes : source.lanes;
}

void subgroupBarrier(Context& context) {
    if (context.interface.subgroupSize <= context.interface.lanes || instancesOf(context.interface) == 1)
        return;
    context.interface.usesSubgroups = true;
    ir::emit(Op::GroupBarrier);
}

void lowerSubgroupOperations(Translation& translation) {
    Interface& interface = translation.interface;
    const auto isOfGroup = [](const ir::Instruction& each) { return ir::info(each.op).family == ir::Family::Group; };
    if (!interface.usesSubgroups || std::ranges::none_of(translation.body.code, isOfGroup))
        return;
    const uint32_t start = alignUp(interface.sharedBytes, 64U);
    ir::LoweredSubgroups lowered =
        ir::lowerSubgroups(translation.body, {interface.subgroupSize, instancesOf(interface)}, [&] {
            return ir::advance(ir::Pointer(callImport(Import::SharedMemory, 0, {}, {ir::Type::I64})[0]), start);
        });
    translation.body = std::move(lowered.function);
    if (lowered.exchangeBytes == 0)
        return;
    interface.exchangeBytes = start - interface.sharedBytes + lowered.exchangeBytes;
    interface.sharedBytes += interface.exchangeBytes;
    interface.hasBarriers = true;
}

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
