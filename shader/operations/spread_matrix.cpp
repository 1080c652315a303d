// Cooperative matrices where a subgroup is not the lanes of one instance, as on a stand-in. Counted row by row, element
// i is in invocation i % size. This uses only what any shader could, and gives the bits of cooperative_matrix.cpp.
#include "shader/operations/spread_matrix.hpp"

#include <map>

#include "ir/subgroups.hpp"
#include "shader/memory/access.hpp"
#include "shader/memory/built_in.hpp"
#include "shader/operations/componentwise.hpp"
#include "shader/operations/operations.hpp"
#include "shader/operations/subgroup.hpp"

namespace extrema::shader {

namespace {

using ir::UInt;

const Type& spreadMatrix(const Type& type) {
    require(type.is(Type::Kind::Cooperative), "a cooperative matrix is needed");
    return type;
}

/// The layout is at `layoutWord`, and the stride and the memory operands follow it.
void forEachOwnElement(Context& context, Instruction instruction, const Type& type, uint32_t pointerWord,
                       uint32_t layoutWord, FunctionRef<void(uint32_t index, const Pointer&)> visit) {
    const uint32_t layout = context.constant(instruction[layoutWord]);
    require(layout <= newer::CooperativeMatrixLayoutColumnMajor, "the layout is not supported");
    const Pointer first = accessedPointer(context, instruction, pointerWord, layoutWord + 2);
    require(first.countsBytes(), "the pointer is not to a buffer or to shared memory");
    const UInt stride = instruction.size() > layoutWord + 1 ? context.word(instruction[layoutWord + 1]) : UInt(0U);
    for (uint32_t index = 0; index < type.scalars; ++index) {
        const UInt element = subgroupInvocation(context) + index * context.interface.subgroupSize;
        UInt line = element / type.side;
        UInt within = element % type.side;
        if (layout == newer::CooperativeMatrixLayoutColumnMajor)
            std::swap(line, within);
        const UInt lineStart = first.totalOffset() + line * (stride * first.type->size);
        Pointer own = first;
        own.type = type.element;
        own.offset = 0;
        own.dynamicOffset = lineStart + within * type.element->size;
        visit(index, own);
    }
}

void loadSpread(Context& context, Instruction instruction) {
    const Type& type = spreadMatrix(context.type(instruction[1]));
    const Values result = context.allocate(type.scalars);
    forEachOwnElement(context, instruction, type, 3, 4,
                      [&](uint32_t index, const Pointer& element) { result[index] = load(context, element)[0]; });
    context.defineResult(instruction, result);
}

/// The whole subgroup stores at once, though its instances take turns.
void storeSpread(Context& context, Instruction instruction) {
    const Values values = context.values(instruction[2]);
    subgroupBarrier(context);
    forEachOwnElement(context, instruction, spreadMatrix(context.typeOf(instruction[2])), 1, 3,
                      [&](uint32_t index, const Pointer& element) { store(context, element, values.slice(index, 1)); });
    subgroupBarrier(context);
}

/// One factor of a product, as the invocations need it for their sums.
class SpreadFactor {
public:
    SpreadFactor(Context& context, uint32_t id, bool isSigned)
        : size_(context.interface.subgroupSize), side_(context.typeOf(id).side), own_(subgroupInvocation(context)) {
        for (const ir::Value value : context.values(id))
            values_.push_back(isSigned ? signedValue(value, 8) : value);
    }

    /// Element k of the row that holds each invocation's sum `index`.
    ir::Value inRowOf(uint32_t index, uint32_t k) {
        return fetch(index * size_ / side_ * side_ + k, own_ & ~(side_ - 1), std::min(size_, side_));
    }

    /// Likewise, of its column.
    ir::Value inColumnOf(uint32_t index, uint32_t k) {
        const uint32_t first = k * side_ + index * size_ % side_;
        return size_ <= side_ ? values_.at(first / size_) : fetch(first, ir::laneIndex() % side_, size_);
    }

private:
    ir::Value fetch(uint32_t first, UInt further, uint32_t reach) {
        ir::Value& known = fetched_[first];
        if (!known)
            known = ir::groupShuffle(values_.at(first / size_), further + first % size_, reach);
        return known;
    }

    uint32_t size_;
    uint32_t side_;
    UInt own_;
    std::vector<ir::Value> values_;
    std::map<uint32_t, ir::Value> fetched_;
};

void multiplySpread(Context& context, Instruction instruction) {
    const Type& type = checkedProductType(context, instruction);
    const bool ofIntegers = type.element->is(Type::Kind::Int);
    const uint32_t operands = ofIntegers && instruction.size() > 6 ? instruction[6] : 0;
    SpreadFactor left(context, instruction[3], (operands & newer::CooperativeMatrixASignedMask) != 0);
    SpreadFactor right(context, instruction[4], (operands & newer::CooperativeMatrixBSignedMask) != 0);
    context.charge(uint64_t{type.scalars} * type.side);
    // In a row, these need only one meeting of the instances.
    for (uint32_t k = 0; k < type.side; ++k)
        right.inColumnOf(0, k);
    const Values sums = context.allocate(type.scalars);
    sums.copyFrom(context.values(instruction[5]));
    for (uint32_t index = 0; index < sums.size(); ++index) {
        for (uint32_t k = 0; k < type.side; ++k) {
            const ir::Value a = left.inRowOf(index, k);
            const ir::Value b = right.inColumnOf(index, k);
            sums[index] =
                ofIntegers ? (UInt(a) * UInt(b) + UInt(sums[index])).value : ir::emit(ir::Op::Fma, a, b, sums[index]);
        }
    }
    defineNarrowed(context, instruction, sums);
}

} // namespace

void translateSpreadMatrix(Context& context, Instruction instruction) {
    context.interface.usesSubgroups = true;
    if (instruction.opcode() == newer::OpCooperativeMatrixMulAdd)
        multiplySpread(context, instruction);
    else if (instruction.opcode() == newer::OpCooperativeMatrixLoad)
        loadSpread(context, instruction);
    else
        storeSpread(context, instruction);
}

} // namespace extrema::shader
