#include "ir/subgroups.hpp"

namespace extrema::ir {
namespace {

Value emitInGroup(Op op, Value a, Value b, GroupDetail detail) {
    return Builder::current().emit({.op = op, .operands = {a, b}, .immediate = std::bit_cast<uint64_t>(detail)});
}

} // namespace

UInt groupBallot(Mask predicate, uint32_t word) {
    return UInt(Builder::current().emit({.op = Op::GroupBallot, .operands = {predicate.value}, .immediate = word}));
}

Value groupFirst(Value value) {
    return emit(Op::GroupFirst, value);
}

Value groupBroadcast(Value value, UInt invocation) {
    return emit(Op::GroupBroadcast, value, invocation.value);
}

Value groupShuffle(Value value, UInt invocation, uint32_t reach) {
    return emitInGroup(Op::GroupShuffle, value, invocation.value, {reach});
}

Value groupReduce(Op combiner, Value value, Value identity, uint32_t cluster) {
    return emitInGroup(Op::GroupReduce, value, identity, {cluster, combiner});
}

Value groupScan(Op combiner, Value value, Value identity, bool isInclusive) {
    return emitInGroup(Op::GroupScan, value, identity, {0, combiner, isInclusive});
}

Value extremeNumber(Op extreme, Value a, Value b) {
    const Type type = Builder::current().typeOf(a);
    const auto bitsOf = [&](Value real) {
        return emitConversion(Op::Bitcast, type == Type::F64 ? Type::I64 : Type::I32, real);
    };
    // Equal operands differ at most in the sign of a zero.
    const Value first = bitsOf(a);
    const Value merged =
        emitConversion(Op::Bitcast, type, emit(extreme == Op::FMin ? Op::Or : Op::And, first, bitsOf(b)));
    const Value plain = emit(extreme, a, b);
    const Value ordered = emit(Op::Select, emit(Op::FEq, a, b), merged, plain);
    return emit(Op::Select, emit(Op::FNe, b, b), a, ordered);
}

} // namespace extrema::ir
