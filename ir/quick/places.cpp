#include "ir/quick/places.hpp"

#include <bit>
#include <cstring>
#include <utility>

#include "base/arena.hpp"
#include "ir/interpreter/frame.hpp"

namespace extrema::ir::quick {
namespace {

constexpr size_t indexOf(File file) {
    return static_cast<size_t>(file);
}

size_t sizeClass(Form form) {
    return form == Form::Wide ? 2 : form == Form::Vector ? 1 : 0;
}

bool isLabel(Op op) {
    return op == Op::Loop || op == Op::Else || op == Op::End || op == Op::Barrier;
}

} // namespace

Places::Places(const Function& function, const Lifetimes& lifetimes, const RegisterPlan& plan)
    : function_(function), lifetimes_(lifetimes), plan_(plan), places_(function.code.size()),
      frameBytes_(sizeof(FrameHeader) + function.scratchBytes) {
    for (size_t file = 0; file < files_.size(); ++file)
        files_[file].usable = files_[file].free = plan.usable[file];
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

/// Takes a free register, or else the one that was used longest ago, which is never one of this instruction's.
Register Places::takeFor(File file, uint32_t value) {
    RegisterFile& registers = files_[indexOf(file)];
    if (registers.free == 0) {
        auto oldest = static_cast<Register>(std::countr_zero(registers.usable));
        for (uint32_t rest = registers.usable; rest != 0; rest &= rest - 1)
            if (const int each = std::countr_zero(rest); registers.lastUsed[each] < registers.lastUsed[oldest])
                oldest = static_cast<Register>(each);
        EXTREMA_ASSERT(registers.lastUsed[oldest] != index_);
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

void Places::setHome(Place& place, Address where) {
    place.isStored = true;
    place.homeBase = where.base;
    place.homeOffset = where.displacement;
}

/// A value that is not stored is still in the register that defined it.
void Places::store(uint32_t value) {
    Place& place = places_[value];
    if (place.isStored)
        return;
    const bool wide = byteSize(function_.code[value].type) == 8;
    if (place.form == Form::Constant)
        return setHome(place,
                       wide ? addToPool(&place.constant, 8) : repeatInPool(static_cast<uint32_t>(place.constant)));
    const Address slot = allocate(place.form);
    setHome(place, slot);
    place.ownsHome = true;
    const File file = place.form == Form::Vector                              ? File::Vector
                      : place.registers[indexOf(File::General)] != noRegister ? File::General
                                                                              : File::Mask;
    EXTREMA_ASSERT(place.registers[indexOf(file)] != noRegister);
    spill(slot, file, place.registers[indexOf(file)], wide);
}

Address Places::home(Value value) {
    store(lifetimes_.owner(value));
    return {at(value).homeBase, at(value).homeOffset};
}

Register Places::define(File file) {
    const bool isBool = function_.code[index_].type == Type::Bool;
    places_[index_].form = file == File::Vector ? Form::Vector : isBool ? Form::Bits : Form::Scalar;
    return takeFor(file, index_);
}

Register Places::defineOver(File file, Value operand) {
    EXTREMA_ASSERT(diesHere(operand) && isIn(file, operand));
    const Register source = at(operand).registers[indexOf(file)];
    RegisterFile& registers = files_[indexOf(file)];
    release(file, source);
    const uint32_t others = std::exchange(registers.free, 1U << source) & ~(1U << source);
    define(file);
    registers.free = others;
    return source;
}

Address Places::defineInMemory(Form form) {
    const Address slot = allocate(form);
    defineAt(form, slot);
    places_[index_].ownsHome = true;
    return slot;
}

void Places::defineAt(Form form, Address where) {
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

Address Places::allocate(Form form) {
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
    return {plan_.frameBase, offset};
}

Address Places::addToPool(const void* data, uint32_t bytes) {
    const size_t offset = alignUp(pool_.size(), std::bit_floor(bytes));
    pool_.resize(offset + bytes);
    std::memcpy(&pool_[offset], data, bytes);
    return {plan_.poolBase, static_cast<int32_t>(offset)};
}

Address Places::repeatInPool(uint32_t word) {
    std::array<uint32_t, defaultLanes / 2> words{};
    words.fill(word);
    return addToPool(words.data(), plan_.constantWords * sizeof word);
}

Address Places::laneBits() {
    if (laneBits_.base == noRegister) {
        std::array<uint32_t, defaultLanes> words{};
        for (uint32_t lane = 0; lane < defaultLanes; ++lane)
            words[lane] = 1U << lane;
        laneBits_ = addToPool(words.data(), sizeof words);
    }
    return laneBits_;
}

} // namespace extrema::ir::quick
