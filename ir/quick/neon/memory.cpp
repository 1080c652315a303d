// Variables, loads and stores. NEON has no gather, scatter or masked access, so those go lane by lane, and jump over a
// lane that is masked. Nothing may move between registers and homes in code that can be skipped, so every operand is
// fetched, and the result defined, before the first jump.

#include <cstdlib>

#include "ir/quick/neon/generator.hpp"

namespace extrema::ir::quick::neon {

Form Generator::formOfVariable(Type type, bool isUniform) const {
    if (isUniform)
        return type == Type::Bool ? Form::Bits : Form::Scalar;
    return byteSize(type) == 8 ? Form::Wide : Form::Vector;
}

void Generator::loadVariable(Variable variable) {
    if (variable.form == Form::Wide)
        copyBytes(places_.defineInMemory(Form::Wide), variable.home, 8 * defaultLanes);
    else if (variable.form == Form::Vector)
        encoder_.vectors(Load, partCount, places_.define(File::Vector), variable.home);
    else
        encoder_.general(Load, isWide({index_}) ? 8 : 4, places_.define(File::General), variable.home);
}

void Generator::storeVariable(Variable variable, Value value) {
    if (variable.form == Form::Wide || variable.form == Form::Vector)
        storeLanes(variable.home, value);
    else
        encoder_.general(Store, isWide(value) ? 8 : 4, places_.general(value), variable.home);
}

void Generator::storeLanes(Address slot, Value value) {
    if (!isWide(value))
        return moveWholeRun({Store, 4, places_.lanes(value)}, 0, defaultLanes, slot);
    if (places_.form(value) == Form::Wide)
        return copyBytes(slot, places_.home(value), 8 * defaultLanes);
    loadWidePart(V0, value, 0);
    for (int32_t offset = 0; offset < int32_t{8 * defaultLanes}; offset += 2 * vectorBytes)
        encoder_.vectors(Store, 2, V0, slot.plus(offset));
}

Address Generator::baseAddress(Value base) {
    return places_.form(base) == Form::Scratch ? places_.home(base) : Address{places_.general(base)};
}

/// It may use X0.
Address Generator::address(Value base, Value offset) {
    const Address origin = baseAddress(base);
    const auto known = static_cast<int32_t>(places_.constant(offset));
    if (isConstant(offset) && std::abs(int64_t{known}) < (1 << 30))
        return origin.plus(known);
    encoder_.emit(addSignExtended, X0, origin.base, places_.general(offset));
    return {X0, origin.displacement};
}

void Generator::accessScalar(const Instruction& instruction) {
    const Direction direction = instruction.op == Op::Load ? Load : Store;
    const Address at = address(instruction.operands[0], instruction.operands[1]);
    const Register enabled = isAlways(instruction.operands[2]) ? noRegister : places_.general(instruction.operands[2]);
    const Register value = direction == Load ? places_.define(File::General) : places_.general(instruction.operands[3]);
    if (enabled == noRegister)
        return encoder_.general(direction, instruction.bytes, value, at);
    if (direction == Load)
        encoder_.moveImmediate(value, 0);
    const uint32_t skip = encoder_.jumpUnlessBit(enabled, 0);
    encoder_.general(direction, instruction.bytes, value, at);
    encoder_.aimHere(skip);
}

Generator::Data Generator::dataToStore(const Instruction& instruction) {
    const Value value = instruction.operands[3];
    Data data{Store, instruction.bytes};
    if (!isWide(value))
        data.lanes = places_.lanes(value);
    else if (isUniform(value))
        data.uniform = places_.general(value);
    else
        data.slot = places_.home(value);
    return data;
}

/// The result of a load, holding what the lanes that it leaves out are to have.
Generator::Data Generator::defineLoaded(const Instruction& instruction, bool loadsEveryLane) {
    const bool isRun = instruction.op == Op::LoadRun;
    Data data{Load, instruction.bytes};
    if (!isWide({index_})) {
        data.lanes = isRun && !loadsEveryLane ? places_.defineFrom(instruction.operands[3]) : defineLanes();
        // A load of one lane would also wait for whatever last wrote the others.
        for (uint32_t part = 0; !isRun && part < partCount; ++part)
            encoder_.fill(data.lanes[part], 0);
        return data;
    }
    data.slot = places_.defineInMemory(Form::Wide);
    if (loadsEveryLane)
        return data;
    if (isRun) {
        storeLanes(data.slot, instruction.operands[3]);
        return data;
    }
    encoder_.fill(V0, 0);
    for (const int32_t half : {0, int32_t{4 * defaultLanes}})
        moveWholeRun({Store, 4, {V0, true}}, 0, defaultLanes, data.slot.plus(half));
    return data;
}

/// Moves those of the `lanes` that are also set in the register `mask`, if there is one. It may use X1.
void Generator::moveLanes(const Data& data, uint32_t lanes, Register mask,
                          FunctionRef<Address(uint32_t lane)> addressOf) {
    for (uint32_t lane = 0; lane < defaultLanes; ++lane) {
        if ((lanes >> lane & 1) == 0)
            continue;
        const uint32_t skip = mask != noRegister ? encoder_.jumpUnlessBit(mask, lane) : 0;
        const Address at = addressOf(lane);
        const Register part = data.lanes[lane / partLanes];
        if (data.uniform != noRegister) {
            encoder_.general(Store, 8, data.uniform, at);
        } else if (data.bytes == 8) {
            const Address own = data.slot.plus(static_cast<int32_t>(8 * lane));
            encoder_.general(Load, 8, X1, data.direction == Load ? at : own);
            encoder_.general(Store, 8, X1, data.direction == Load ? own : at);
        } else if (data.direction == Load && data.bytes < 4) {
            encoder_.general(Load, data.bytes, X1, at);
            encoder_.emit(writeLane | lane % partLanes << laneShift, part, X1);
        } else {
            encoder_.lane(data.direction, data.bytes, part, lane % partLanes, at);
        }
        if (mask != noRegister)
            encoder_.aimHere(skip);
    }
}

void Generator::accessLanes(const Instruction& instruction) {
    const Value base = instruction.operands[0];
    const Value mask = instruction.operands[2];
    const Register bits = isConstant(mask) ? noRegister : places_.general(mask);
    const Lanes offsets = places_.lanes(instruction.operands[1]);
    Address origin = isUniform(base) ? baseAddress(base) : places_.home(base);
    const Data data = instruction.op == Op::Load ? defineLoaded(instruction, isAlways(mask)) : dataToStore(instruction);
    if (isUniform(base) && origin.displacement != 0)
        encoder_.loadAddress(X2, std::exchange(origin, {X2}));
    const auto lanes = static_cast<uint32_t>(isConstant(mask) ? places_.constant(mask) : allLanes);
    moveLanes(data, lanes, bits, [&](uint32_t lane) {
        if (!isUniform(base))
            encoder_.general(Load, 8, X2, origin.plus(static_cast<int32_t>(8 * lane)));
        encoder_.emit(readLaneSigned | lane % partLanes << laneShift, X0, offsets[lane / partLanes]);
        encoder_.emit(widened(add), X0, isUniform(base) ? origin.base : Register{X2}, X0);
        return Address{X0};
    });
    uncounted_ += slowOperationWork / 2;
}

/// Four bytes or halves in memory, which are the words of a register.
void Generator::moveNarrowPart(const Data& data, Register part, Address at) {
    if (data.direction == Load) {
        encoder_.low(Load, partLanes * data.bytes, part, at);
        if (data.bytes == 1)
            encoder_.emit(widenBytes, part, part);
        encoder_.emit(widenHalves, part, part);
    } else {
        encoder_.emit(narrowWords, V0, part);
        if (data.bytes == 1)
            encoder_.emit(narrowHalves, V0, V0);
        encoder_.low(Store, partLanes * data.bytes, V0, at);
    }
}

void Generator::moveWholeRun(const Data& data, uint32_t first, uint32_t count, Address at) {
    const auto addressOf = [&](uint32_t lane) { return at.plus(static_cast<int32_t>((lane - first) * data.bytes)); };
    const Register part = data.lanes[first / partLanes];
    if (data.bytes == 8 && data.uniform == noRegister && count > 1) {
        const Address own = data.slot.plus(static_cast<int32_t>(8 * first));
        data.direction == Load ? copyBytes(own, at, 8 * count) : copyBytes(at, own, 8 * count);
    } else if (data.bytes == 4 && count == 2) {
        encoder_.lane(data.direction, 8, part, first % partLanes, at);
    } else if (data.bytes == 8 || count < partLanes) {
        moveLanes(data, ((1U << count) - 1) << first, noRegister, addressOf);
    } else if (data.bytes == 4 && !data.lanes.isSplat) {
        encoder_.vectors(data.direction, count / partLanes, part, at);
    } else {
        for (uint32_t lane = first; lane < first + count; lane += partLanes) {
            if (data.bytes == 4)
                encoder_.low(Store, vectorBytes, part, addressOf(lane));
            else
                moveNarrowPart(data, data.lanes[lane / partLanes], addressOf(lane));
        }
    }
}

/// Most masks are full, so that case is tried first.
void Generator::accessRun(const Instruction& instruction) {
    const Value mask = instruction.operands[2];
    const uint32_t first = instruction.firstLane();
    const uint32_t count = instruction.laneCount();
    const uint32_t run = ((1U << count) - 1) << first;
    const auto lanes = static_cast<uint32_t>(isConstant(mask) ? run & places_.constant(mask) : run);
    const Register bits = isConstant(mask) ? noRegister : places_.general(mask);
    const Address at = address(instruction.operands[0], instruction.operands[1]);
    const Data data = instruction.op == Op::LoadRun ? defineLoaded(instruction, isAlways(mask) && run == allLanes)
                                                    : dataToStore(instruction);
    const auto addressOf = [&](uint32_t lane) { return at.plus(static_cast<int32_t>((lane - first) * data.bytes)); };
    if (bits == noRegister && lanes == run)
        return moveWholeRun(data, first, count, at);
    if (bits == noRegister || count < partLanes)
        return moveLanes(data, lanes, bits, addressOf);
    encoder_.moveImmediate(X1, run);
    encoder_.emit(testOutside, zeroRegister, X1, bits);
    const uint32_t partly = encoder_.jumpIf(NotEqual);
    moveWholeRun(data, first, count, at);
    const uint32_t done = encoder_.jump();
    encoder_.aimHere(partly);
    moveLanes(data, run, bits, addressOf);
    encoder_.aimHere(done);
}

bool Generator::emitAccess(const Instruction& instruction) {
    switch (instruction.op) {
    case Op::Load:
    case Op::Store: hasUniformOperands(instruction) ? accessScalar(instruction) : accessLanes(instruction); break;
    case Op::LoadRun:
    case Op::StoreRun: accessRun(instruction); break;
    case Op::Prefetch:
        encoder_.access(prefetch, 8, 0, address(instruction.operands[0], instruction.operands[1]));
        break;
    default: return false;
    }
    return true;
}

} // namespace extrema::ir::quick::neon
