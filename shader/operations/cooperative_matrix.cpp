// Cooperative matrices. All the lanes of a subgroup run these instructions together, with the same operands.
//
// With 16 lanes, each of a 16x16 matrix's values is one row. So a row-major access is a run for each value, and a
// product adds multiples of the right factor's rows to the sum's, with the sum in registers.
#include <algorithm>

#include "base/settings.hpp"
#include "ir/vectors.hpp"
#include "shader/checks/accesses.hpp"
#include "shader/memory/access.hpp"
#include "shader/memory/array.hpp"
#include "shader/operations/componentwise.hpp"
#include "shader/operations/operations.hpp"
#include "shader/operations/spread_matrix.hpp"

namespace extrema::shader {

namespace {

using ir::Op;
using ir::UInt;

constexpr uint32_t maxSide = 16;
constexpr uint32_t maxMatrixBytes = maxSide * maxSide * 4;

const Type& requireMatrix(const Type& type) {
    require(type.is(Type::Kind::Cooperative), "a cooperative matrix is needed");
    return type;
}

/// A matrix in memory: lines, which are rows or columns, at a stride. It is checked as a whole, and only
/// one that leaves a buffer is then checked element by element.
class Tile {
public:
    /// The layout is at `layoutWord`, and the stride and the memory operands follow it.
    Tile(Context& context, Instruction instruction, const Type& type, uint32_t pointerWord, uint32_t layoutWord)
        : side_(requireMatrix(type).side), bytes_(static_cast<uint8_t>(type.element->size)), lanes_(ir::laneCount()),
          isColumnMajor_(context.constant(instruction[layoutWord]) == newer::CooperativeMatrixLayoutColumnMajor) {
        require(context.constant(instruction[layoutWord]) <= newer::CooperativeMatrixLayoutColumnMajor,
                "the layout is not supported");
        const bool stores = instruction.opcode() == newer::OpCooperativeMatrixStore;
        Pointer pointer = accessedPointer(context, instruction, pointerWord, layoutWord + 2);
        const UInt stride = instruction.size() > layoutWord + 1 ? context.word(instruction[layoutWord + 1]) : UInt(0U);
        stride_ = ir::readFirstLane(stride * pointer.type->size);
        const Location first = locate(context, pointer, 0, side_ * bytes_, stores ? "store" : "load");
        const Pointer start = pointer;
        pointer.dynamicOffset = pointer.totalOffset() + stride_ * (side_ - 1);
        pointer.offset = 0;
        const Location last = locate(context, pointer, 0, side_ * bytes_, stores ? "store" : "load");
        // With a longer stride the last line could wrap round to the inside.
        isInside = ir::all(first.mask & last.mask & (stride_ < (1U << 31) / side_));
        noteLines(context, start, stride_, side_, side_ * bytes_, isInside, stores);
        base_ = ir::readFirstLane(first.base);
        start_ = ir::readFirstLane(first.offset);
        memory_ = std::min(pointer.memory, stores ? ir::Memory::Coherent : ir::Memory::Invariant);
        if (pointer.space == Space::Bounded && !pointer.isShared)
            buffer_ = {base_, pointer.size, start_, stride_};
        if (stores)
            beginWrite(context, pointer);
        else
            readZerosIfOutside(context);
    }

    ir::Mask isInside;

    void load(std::span<UInt> values) const {
        if (isColumnMajor_ && side_ == lanes_)
            return loadColumns(values);
        for (uint32_t value = 0; value < values.size(); ++value) {
            values[value] = isColumnMajor_ ? ir::load<UInt>(base_, offsetsOf(value), access()) : UInt(0U);
            for (uint32_t lane = 0; !isColumnMajor_ && lane < lanes_; lane += side_)
                values[value] =
                    loadRun(values[value], base_, line((value * lanes_ + lane) / side_), {lane, side_}, access());
        }
    }

    void store(std::span<const UInt> values) const {
        if (isColumnMajor_ && side_ == lanes_)
            return storeColumns(values);
        for (uint32_t value = 0; value < values.size(); ++value) {
            if (isColumnMajor_)
                ir::store(base_, offsetsOf(value), values[value], access());
            for (uint32_t lane = 0; !isColumnMajor_ && lane < lanes_; lane += side_)
                storeRun(base_, line((value * lanes_ + lane) / side_), values[value], {lane, side_}, access());
        }
    }

    // What lies inside of a matrix that leaves its buffer. That is rare, so these are loops and make little code.
    void loadPart(std::span<UInt> values) const {
        if (!buffer_.size.present())
            return;
        std::vector<ir::Variable<UInt>> merged(values.begin(), values.end());
        forEachValueOfPart(values.size(), [&](UInt value, UInt offset, const ir::Access& inside) {
            const UInt word = ir::load<UInt>(buffer_.base, offset, inside);
            for (uint32_t index = 0; index < values.size(); ++index)
                merged[index].set(select(value == index, word, merged[index].get()));
        });
        std::ranges::transform(merged, values.begin(), &ir::Variable<UInt>::get);
    }

    void storePart(std::span<const UInt> values) const {
        if (!buffer_.size.present())
            return;
        forEachValueOfPart(values.size(), [&](UInt value, UInt offset, const ir::Access& inside) {
            UInt word = values[0];
            for (uint32_t index = 1; index < values.size(); ++index)
                word = select(value == index, values[index], word);
            ir::store(buffer_.base, offset, word, inside);
        });
    }

private:
    void forEachValueOfPart(size_t count, FunctionRef<void(UInt value, UInt offset, const ir::Access&)> visit) const {
        ir::ifThen(!isInside, [&] {
            ir::forRange(0U, static_cast<uint32_t>(count), [&](UInt value) {
                const UInt row = (value * lanes_ + ir::laneIndex()) / side_;
                const UInt column = ir::laneIndex() % side_;
                const UInt line = isColumnMajor_ ? column : row;
                const UInt offset = buffer_.start + line * buffer_.stride + (isColumnMajor_ ? row : column) * bytes_;
                const ir::Mask wraps = (line != 0U) & (buffer_.stride >= (1U << 31) / side_);
                const ir::Mask inside =
                    (buffer_.start < buffer_.size) & !wraps & ir::fitsWithin(offset, bytes_, buffer_.size);
                visit(value, offset, {memory_, inside, bytes_});
            });
        });
    }

    ir::Access access() const { return {memory_, {}, bytes_}; }
    UInt line(uint32_t index) const { return start_ + stride_ * index; }

    UInt offsetsOf(uint32_t value) const {
        return start_ + stride_ * (ir::laneIndex() % side_) + (value * lanes_ + ir::laneIndex()) / side_ * bytes_;
    }

    void readZerosIfOutside(Context& context) {
        const Values zeros = context.allocate(maxSide);
        std::ranges::fill(zeros, UInt(0U).value);
        base_ = select(isInside, base_, ir::advance(context.tables, addTable(context, zeros, 4).value_or(0)));
        start_ = select(isInside, start_, 0U);
        stride_ = select(isInside, stride_, 0U);
    }

    /// Each lane reads its column, 16 bytes at a time.
    void loadColumns(std::span<UInt> values) const {
        const uint32_t perWord = 4 / bytes_;
        for (uint32_t first = 0; first < side_; first += 4 * perWord) {
            const ir::Vector4 words =
                ir::loadVectors(base_, [&](uint32_t lane) { return line(lane) + first * bytes_; }, {memory_});
            for (uint32_t row = 0; row < 4 * perWord; ++row)
                values[first + row] = words[row / perWord] >> row % perWord * 8 * bytes_ & ~0U >> (32 - 8 * bytes_);
        }
    }

    void storeColumns(std::span<const UInt> values) const {
        const uint32_t perWord = 4 / bytes_;
        for (uint32_t first = 0; first < side_; first += 4 * perWord) {
            ir::Vector4 words{0U, 0U, 0U, 0U};
            for (uint32_t row = 0; row < 4 * perWord; ++row)
                words[row / perWord] = words[row / perWord] | values[first + row] << row % perWord * 8 * bytes_;
            const ir::Vector4 columns = ir::transposeQuads(words);
            for (uint32_t lane = 0; lane < lanes_; ++lane)
                storeRun(base_, line(lane) + first * bytes_, columns[lane % 4], {lane / 4 * 4, 4}, {memory_});
        }
    }

    uint32_t side_;
    uint8_t bytes_;
    uint32_t lanes_;
    bool isColumnMajor_;
    ir::Pointer base_;
    UInt start_;
    UInt stride_;
    ir::Memory memory_ = ir::Memory::Mutable;

    /// Without a size unless the matrix is in a buffer.
    struct {
        ir::Pointer base;
        UInt size;
        UInt start;
        UInt stride;
    } buffer_;
};

void loadMatrix(Context& context, Instruction instruction) {
    const Type& type = context.type(instruction[1]);
    const Tile tile(context, instruction, type, 3, 4);
    std::vector<UInt> words(type.scalars);
    tile.load(words);
    tile.loadPart(words);
    std::ranges::transform(words, context.defineResult(instruction).begin(),
                           [&](UInt word) { return fromBits(*type.element, word.value); });
}

void storeMatrix(Context& context, Instruction instruction) {
    const Type& type = context.typeOf(instruction[2]);
    const Tile tile(context, instruction, type, 1, 3);
    std::vector<UInt> words;
    for (const ir::Value value : context.values(instruction[2]))
        words.emplace_back(toBits(*type.element, value));
    ir::ifThen(tile.isInside, [&] { tile.store(words); });
    tile.storePart(words);
}

/// The factors lie in scratch memory, from where an element of the left is broadcast by the load itself. Each sum takes
/// its products in the order of k, so the blocking does not show in the result.
class Product {
public:
    Product(Context& context, uint32_t side, bool ofIntegers)
        : side_(side), lanes_(ir::laneCount()), ofIntegers_(ofIntegers), leftBytes_(ofIntegers ? 2 : 4) {
        if (!context.matrixScratch.present())
            context.matrixScratch = ir::Pointer(context.builder.allocateScratch(2 * maxMatrixBytes));
        scratch_ = context.matrixScratch;
    }

    /// Integers are extended to 16 bits at least.
    void setFactors(uint32_t index, ir::Value left, ir::Value right) const {
        ir::emitAccess(Op::StoreRun, ir::Type::Void, scratch_, index * lanes_ * leftBytes_, left,
                       {.bytes = leftBytes_});
        ir::emitAccess(Op::StoreRun, ir::Type::Void, scratch_, maxMatrixBytes + index * lanes_ * 4, right, {});
    }

    void addTo(Values sums) const {
        // Eight registers of sums hide the latency of a multiply-add, and leave room for the factors.
        const uint32_t block =
            std::min(sums.size(), std::max(8 * abilitiesOf(settings().isa).registerWords / lanes_, 2U));
        for (uint32_t first = 0; first < sums.size(); first += block)
            ofIntegers_ ? addToBlock<UInt>(sums.slice(first, block), first)
                        : addToBlock<ir::Float>(sums.slice(first, block), first);
    }

private:
    /// Row k of the right factor, in each row of a value.
    template <class Number>
    Number rightRow(UInt k) const {
        auto row = ir::as<Number>(UInt(0U));
        for (uint32_t lane = 0; lane < lanes_; lane += side_)
            row = loadRun(row, scratch_, k * (side_ * 4) + maxMatrixBytes, {lane, side_});
        return row;
    }

    /// For each row of a value, the word at column k of the left factor.
    template <class Number>
    Number leftColumn(uint32_t value, UInt k) const {
        Number column;
        for (uint32_t lane = 0; lane < lanes_; lane += side_) {
            const auto own = ir::load<Number>(scratch_, k * leftBytes_ + (value * lanes_ + lane) * leftBytes_);
            column = column.present() ? select(ir::laneIndex() >= lane, own, column) : own;
        }
        return column;
    }

    template <class Number>
    void addToBlock(Values sums, uint32_t first) const {
        std::vector<ir::Variable<Number>> variables;
        for (const ir::Value sum : sums)
            variables.emplace_back(Number(sum));
        ir::forRange(0U, Number::isFloat ? side_ : side_ / 2, [&](UInt turn) {
            for (uint32_t index = 0; index < sums.size(); ++index)
                variables[index].set(step(variables[index].get(), first + index, turn));
        });
        for (uint32_t index = 0; index < sums.size(); ++index)
            sums[index] = variables[index].get().value;
    }

    ir::Float step(ir::Float sum, uint32_t value, UInt k) const {
        return fma(leftColumn<ir::Float>(value, k), rightRow<ir::Float>(k), sum);
    }

    /// Integers go two columns at a time.
    UInt step(UInt sum, uint32_t value, UInt pair) const {
        const UInt k = pair * 2U;
        const UInt rows = (rightRow<UInt>(k) & 0xffffU) | rightRow<UInt>(k + 1U) << 16U;
        return sum + UInt::apply(Op::Dot16, leftColumn<UInt>(value, k), rows);
    }

    uint32_t side_;
    uint32_t lanes_;
    bool ofIntegers_;
    uint8_t leftBytes_;
    ir::Pointer scratch_;
};

void multiplyAdd(Context& context, Instruction instruction) {
    const Type& type = checkedProductType(context, instruction);
    const bool ofIntegers = type.element->is(Type::Kind::Int);
    const uint32_t operands = instruction.size() > 6 ? instruction[6] : 0;
    const auto factor = [&](uint32_t word, uint32_t signedMask, uint32_t index) {
        const ir::Value value = context.values(instruction[word])[index];
        return ofIntegers && (operands & signedMask) != 0 ? signedValue(value, 8) : value;
    };
    const Product product(context, type.side, ofIntegers);
    for (uint32_t index = 0; index < type.scalars; ++index) {
        const ir::Value left = factor(3, newer::CooperativeMatrixASignedMask, index);
        product.setFactors(index, left, factor(4, newer::CooperativeMatrixBSignedMask, index));
    }
    const Values sums = context.allocate(type.scalars);
    sums.copyFrom(context.values(instruction[5]));
    product.addTo(sums);
    defineNarrowed(context, instruction, sums);
}

} // namespace

const Type& checkedProductType(Context& context, Instruction instruction) {
    const Type& type = requireMatrix(context.type(instruction[1]));
    const bool ofIntegers = type.element->is(Type::Kind::Int);
    const uint32_t operands = instruction.size() > 6 ? instruction[6] : 0;
    require((operands & newer::CooperativeMatrixSaturatingMask) == 0, "saturating accumulation is not supported");
    for (uint32_t word = 3; word < 6; ++word) {
        const Type& operand = requireMatrix(context.typeOf(instruction[word]));
        require(operand.side == type.side && operand.element->kind == type.element->kind &&
                    (!ofIntegers || operand.width == (word < 5 ? 8 : type.width)),
                "the device has no such product");
    }
    return type;
}

bool translateCooperativeMatrix(Context& context, Instruction instruction) {
    const uint32_t opcode = instruction.opcode();
    if (opcode < newer::OpCooperativeMatrixLoad || opcode > newer::OpCooperativeMatrixLength)
        return false;
    require(context.isStage(VK_SHADER_STAGE_COMPUTE_BIT), "it is allowed only in a compute shader");
    if (opcode == newer::OpCooperativeMatrixLength)
        context.defineResult(instruction, {UInt(requireMatrix(context.type(instruction[3])).scalars).value});
    else if (context.interface.subgroupSize != context.interface.lanes)
        translateSpreadMatrix(context, instruction);
    else if (opcode == newer::OpCooperativeMatrixMulAdd)
        multiplyAdd(context, instruction);
    else if (opcode == newer::OpCooperativeMatrixLoad)
        loadMatrix(context, instruction);
    else
        storeMatrix(context, instruction);
    return true;
}

} // namespace extrema::shader
