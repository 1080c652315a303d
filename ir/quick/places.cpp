#include "ir/quick/places.hpp"

#include <bit>
#include <cstring>

#include "base/arena.hpp"
#include "ir/interpreter/frame.hpp"

namespace extrema::ir::quick {
namespace {

constexpr size_t indexOf(File file) {
    return static_cast<size_t>(file);
}

constexpr uint32_t reservedGenerals =
    1U << Rax | 1U << Rcx | 1U << Rsp | 1U << frameBase | 1U << poolBase | 1U << workCount;

size_t sizeClass(Form form) {
    return form == Form::Wide ? 2 : form == Form::Vector ? 1 : 0;
}

bool isLabel(Op op) {
    return op == Op::Loop || op == Op::Else || op == Op::End || op == Op::Barrier;
}

} // namespace

Places::Places(const Function& function, const Lifetimes& lifetimes, Encoder& encoder)
    : function_(function), lifetimes_(lifetimes), encoder_(encoder), places_(function.code.size()),
      frameBytes_(sizeof(FrameHeader) + function.scratchBytes) {
    files_[indexOf(File::General)].usable = 0xffff & ~reservedGenerals;
    files_[indexOf(File::Vector)].usable =
        (encoder.hasAvx512() ? ~0U : 0x5555) & ~(1U << firstTemporary | 1U << secondTemporary);
    files_[indexOf(File::Mask)].usable = 0xfe & ~(1U << temporaryMask);
    for (RegisterFile& file : files_)
        file.free = file.usable;
    pool_.reserve(2048);
}

void Places::beginInstruction(uint32_t index) {
    index_ = index;
    while (nextLabel_ <= index || (nextLabel_ < places_.size() && !isLabel(function_.code[nextLabel_].op)))
        ++nextLabel_;
}

void Places::endInstruction() {
    const uint32_t lastUse = lifetimes_.lastUse(index_);
    if (lastUse == index_)
        kill(index_);
    else if (lastUse > nextLabel_ && places_[index_].form < Form::Constant)
        store(index_);
    lifetimes_.forEachDying(index_, [&](uint32_t value) { kill(value); });
}

void Places::kill(uint32_t value) {
    const Place& place = places_[value];
    for (const File file : {File::General, File::Vector, File::Mask})
        if (place.registers[indexOf(file)] != noRegister)
            release(file, place.registers[indexOf(file)]);
    if (place.ownsHome)
        freeSlots_[sizeClass(place.form)].push_back(place.homeOffset);
}

void Places::release(File file, Register number) {
    RegisterFile& registers = files_[indexOf(file)];
    places_[registers.holds[number]].registers[indexOf(file)] = noRegister;
    registers.free |= 1U << number;
}

Register Places::find(File file, uint32_t value) {
    const Register number = places_[value].registers[indexOf(file)];
    if (number != noRegister)
        files_[indexOf(file)].lastUsed[number] = index_;
    return number;
}

/// Takes a free register, or else the one that was used longest ago, which is never one of this instruction's.
Register Places::take(File file, uint32_t value) {
    RegisterFile& registers = files_[indexOf(file)];
    if (registers.free == 0) {
        auto oldest = static_cast<Register>(std::countr_zero(registers.usable));
        for (uint32_t rest = registers.usable; rest != 0; rest &= rest - 1)
            if (const int each = std::countr_zero(rest); registers.lastUsed[each] < registers.lastUsed[oldest])
                oldest = static_cast<Register>(each);
        if (places_[registers.holds[oldest]].form < Form::Constant)
            store(registers.holds[oldest]);
        release(file, oldest);
    }
    const auto number = static_cast<Register>(std::countr_zero(registers.free));
    registers.free &= registers.free - 1;
    registers.holds[number] = value;
    registers.lastUsed[number] = index_;
    return places_[value].registers[indexOf(file)] = number;
}

void Places::setHome(Place& place, Operand where) {
    place.isStored = true;
    place.homeBase = where.base;
    place.homeOffset = where.displacement;
}

/// A value that is not stored is still in the register that defined it.
void Places::store(uint32_t value) {
    Place& place = places_[value];
    if (place.isStored)
        return;
    if (place.form == Form::Constant)
        return setHome(place, isWide(value) ? addToPool(&place.constant, 8)
                                            : broadcastFromPool(static_cast<uint32_t>(place.constant)));
    const Operand slot = allocate(place.form);
    setHome(place, slot);
    place.ownsHome = true;
    if (place.form == Form::Vector)
        encoder_.storeVector(slot, place.registers[indexOf(File::Vector)]);
    else if (place.registers[indexOf(File::General)] != noRegister)
        encoder_.store(slot, place.registers[indexOf(File::General)], isWide(value));
    else
        encoder_.vex(in0F(0x91), place.registers[indexOf(File::Mask)], 0, slot); // kmovw
}

Operand Places::home(Value value) {
    store(lifetimes_.owner(value));
    return Operand::memory(at(value).homeBase, at(value).homeOffset);
}

Register Places::general(Value value) {
    const uint32_t owner = lifetimes_.owner(value);
    if (const Register known = find(File::General, owner); known != noRegister)
        return known;
    const Place& place = places_[owner];
    const Register target = take(File::General, owner);
    if (place.form == Form::Constant)
        encoder_.moveImmediate(target, place.constant);
    else if (place.form == Form::Scratch)
        encoder_.loadAddress(target, home(value));
    else if (isIn(File::Mask, value))
        encoder_.vex(in0F(0x93), target, 0, find(File::Mask, owner)); // kmovw
    else if (place.form == Form::Bits)
        encoder_.zeroExtendHalf(target, home(value));
    else if (function_.code[owner].type == Type::Bool)
        collectBits(target, vector(value));
    else if (isIn(File::Vector, value))
        encoder_.generalFromVector(target, find(File::Vector, owner));
    else
        encoder_.move(target, home(value), isWide(owner));
    return target;
}

Register Places::vector(Value value) {
    const uint32_t owner = lifetimes_.owner(value);
    if (const Register known = find(File::Vector, owner); known != noRegister)
        return known;
    const Place& place = places_[owner];
    const Register target = take(File::Vector, owner);
    if (place.form == Form::Vector)
        encoder_.moveVector(target, home(value));
    else if (place.form == Form::Constant && place.constant == 0)
        encoder_.lanes(in660F(0xef), target, target, target); // vpxor
    else if (function_.code[owner].type == Type::Bool)
        expandBits(target, general(value));
    else
        encoder_.broadcast(target, place.form == Form::Constant || place.isStored ? home(value) : general(value));
    return target;
}

void Places::expandBits(Register target, Register bits) {
    if (!laneBits_) {
        std::array<uint32_t, defaultLanes> words{};
        for (uint32_t lane = 0; lane < defaultLanes; ++lane)
            words[lane] = 1U << lane;
        laneBits_ = addToPool(words.data(), sizeof words);
    }
    encoder_.broadcast(target, bits);
    encoder_.lanes(in660F(0xdb), target, target, *laneBits_); // vpand
    encoder_.lanes(in660F(0x76), target, target, *laneBits_); // vpcmpeqd
}

void Places::collectBits(Register target, Register source) {
    encoder_.vex(in0F(0x50), target, 0, source, true); // vmovmskps
    encoder_.vex(in0F(0x50), Rcx, 0, Operand(source).half(1), true);
    encoder_.legacy(plain(0xc1), 4, Rcx); // shl
    encoder_.byte(defaultLanes / 2);
    encoder_.legacy(plain(0x0b), target, Rcx); // or
}

Register Places::mask(Value value) {
    const uint32_t owner = lifetimes_.owner(value);
    if (const Register known = find(File::Mask, owner); known != noRegister)
        return known;
    const bool fromMemory = form(value) == Form::Constant || !isIn(File::General, value);
    const Register target = take(File::Mask, owner);
    fromMemory ? encoder_.moveMask(target, home(value)) : encoder_.maskFromGeneral(target, general(value));
    return target;
}

Operand Places::vectorOperand(Value value, bool mayBroadcast) {
    const Place& place = at(value);
    const bool canBroadcast = encoder_.hasAvx512()
                                  ? mayBroadcast && (place.isStored || place.form == Form::Constant)
                                  : place.form == Form::Constant && function_[value].type != Type::Bool;
    const bool isInMemory = place.form == Form::Vector || canBroadcast;
    if (isIn(File::Vector, value) || !isInMemory)
        return vector(value);
    Operand operand = home(value);
    operand.broadcasts = place.form != Form::Vector;
    return operand;
}

Register Places::define(File file) {
    const bool isBool = function_.code[index_].type == Type::Bool;
    places_[index_].form = file == File::Vector ? Form::Vector : isBool ? Form::Bits : Form::Scalar;
    return take(file, index_);
}

Register Places::defineFrom(File file, Value operand) {
    const uint32_t owner = lifetimes_.owner(operand);
    const Register source = file == File::General ? general(operand) : vector(operand);
    if (lifetimes_.lastUse(owner) != index_) {
        const Register target = define(file);
        file == File::General ? encoder_.move(target, source, true) : encoder_.moveVector(target, source);
        return target;
    }
    // The operand's last use takes over its register.
    RegisterFile& registers = files_[indexOf(file)];
    release(file, source);
    const uint32_t others = std::exchange(registers.free, 1U << source) & ~(1U << source);
    define(file);
    registers.free = others;
    return source;
}

Operand Places::defineInMemory(Form form) {
    const Operand slot = allocate(form);
    defineAt(form, slot);
    places_[index_].ownsHome = true;
    return slot;
}

void Places::defineAt(Form form, Operand where) {
    places_[index_].form = form;
    setHome(places_[index_], where);
}

void Places::defineConstant(uint64_t bits) {
    places_[index_].form = Form::Constant;
    places_[index_].constant = bits;
}

void Places::forget() {
    for (const File file : {File::General, File::Vector, File::Mask})
        for (uint32_t held = files_[indexOf(file)].usable & ~files_[indexOf(file)].free; held != 0; held &= held - 1)
            release(file, static_cast<Register>(std::countr_zero(held)));
}

void Places::storeAndForget() {
    for (const RegisterFile& file : files_) {
        for (uint32_t held = file.usable & ~file.free; held != 0; held &= held - 1) {
            const uint32_t value = file.holds[std::countr_zero(held)];
            if (places_[value].form < Form::Constant)
                store(value);
        }
    }
    forget();
}

Operand Places::allocate(Form form) {
    constexpr int32_t sizes[] = {8, 64, 128};
    const int32_t size = sizes[sizeClass(form)];
    std::vector<int32_t>& free = freeSlots_[sizeClass(form)];
    if (free.empty()) {
        const auto line = static_cast<int32_t>(frameBytes_);
        frameBytes_ += alignUp(size, 64);
        for (int32_t offset = 0; offset < 64; offset += size)
            free.push_back(line + offset);
    }
    const int32_t offset = free.back();
    free.pop_back();
    return Operand::memory(frameBase, offset);
}

Operand Places::addToPool(const void* data, uint32_t bytes) {
    const size_t offset = alignUp(pool_.size(), std::bit_floor(bytes));
    pool_.resize(offset + bytes);
    std::memcpy(&pool_[offset], data, bytes);
    return Operand::memory(poolBase, static_cast<int32_t>(offset));
}

Operand Places::broadcastFromPool(uint32_t word) {
    std::array<uint32_t, defaultLanes / 2> half{};
    half.fill(word);
    Operand operand = addToPool(half.data(), encoder_.hasAvx512() ? sizeof word : sizeof half);
    operand.broadcasts = true;
    return operand;
}

} // namespace extrema::ir::quick
