#include "shader/imports.hpp"

#include "shader/spirv/instruction.hpp"

namespace extrema::shader {

namespace {

constexpr size_t imageOperandCount = 24;

std::array<ir::Value*, imageOperandCount> fieldsOf(sampler::Operands& operands) {
    std::array<ir::Value*, imageOperandCount> fields{
        &operands.view.value, &operands.sampler.value, &operands.reference.value, &operands.bias.value,
        &operands.lod.value,  &operands.minLod.value,  &operands.sample.value};
    size_t count = 7;
    const auto append = [&](auto& vector) {
        for (auto& component : vector)
            fields[count++] = &component.value;
    };
    append(operands.coordinates);
    append(operands.gradientX);
    append(operands.gradientY);
    append(operands.offset);
    append(operands.texel);
    return fields;
}

/// The detail of an image import.
struct PackedOperation {
    uint64_t present : imageOperandCount;
    uint64_t method : 8;
    uint64_t dimension : 8;
    uint64_t gatherComponent : 2;
    uint64_t arrayed : 1;
    uint64_t integer : 1;
    uint64_t storage : 1;
    uint64_t coherent : 1;
    uint64_t inQuads : 1;
    uint64_t mayBeUnbound : 1;
    uint64_t givesResidency : 1;
    uint64_t givesAddress : 1;
    uint64_t unused : 14;
};

} // namespace

std::vector<ir::Value> callImport(Import import, uint64_t detail, std::initializer_list<ir::Value> arguments,
                                  std::initializer_list<ir::Type> results) {
    // Optional arguments come last.
    std::span<const ir::Value> present(arguments);
    while (!present.empty() && !present.back())
        present = present.first(present.size() - 1);
    const ir::Callee callee{nullptr, static_cast<uint32_t>(import), static_cast<uint32_t>(results.size()), detail};
    return ir::Builder::current().call(callee, present, results);
}

ir::Value zeroIfUnbound(ir::Value loaded, ir::Pointer base, ir::UInt signedOffset) {
    const ir::Pointer address = base + ir::to<ir::ULong>(ir::as<ir::Int>(signedOffset));
    const ir::Value isResident = callImport(Import::IsResident, 0, {address.value}, {ir::Type::Bool})[0];
    return ir::emit(ir::Op::Select, isResident, loaded, ir::emitConstant(ir::Builder::current().typeOf(loaded), 0));
}

std::array<ir::UInt, 4> callImageImport(const sampler::Operation& operation, sampler::Operands operands) {
    PackedOperation packed{0,
                           static_cast<uint64_t>(operation.method),
                           static_cast<uint64_t>(operation.dimension),
                           operation.gatherComponent,
                           operation.arrayed,
                           operation.integer,
                           operation.storage,
                           operation.coherent,
                           operation.inQuads,
                           operation.mayBeUnbound,
                           operation.givesResidency,
                           operation.givesAddress,
                           0};
    const auto fields = fieldsOf(operands);
    std::array<ir::Value, imageOperandCount> arguments;
    size_t count = 0;
    for (size_t index = 0; index < fields.size(); ++index) {
        if (*fields[index]) {
            packed.present |= 1U << index;
            arguments[count++] = *fields[index];
        }
    }
    const ir::Callee callee{nullptr, static_cast<uint32_t>(Import::Image), 4, std::bit_cast<uint64_t>(packed)};
    constexpr std::array types{ir::Type::I32, ir::Type::I32, ir::Type::I32, ir::Type::I32};
    const auto words = ir::Builder::current().call(callee, std::span(arguments).first(count), types);
    return {ir::UInt(words[0]), ir::UInt(words[1]), ir::UInt(words[2]), ir::UInt(words[3])};
}

std::vector<ir::Value> resolveImageImport(uint64_t detail, std::span<const ir::Value> arguments) {
    const auto packed = std::bit_cast<PackedOperation>(detail);
    require(static_cast<size_t>(std::popcount(uint32_t(packed.present))) == arguments.size(),
            "an image operation has the wrong operands");
    sampler::Operation operation{.method = static_cast<sampler::Method>(packed.method),
                                 .dimension = static_cast<sampler::Dimension>(packed.dimension),
                                 .arrayed = packed.arrayed != 0,
                                 .integer = packed.integer != 0,
                                 .storage = packed.storage != 0,
                                 .coherent = packed.coherent != 0,
                                 .gatherComponent = static_cast<uint8_t>(packed.gatherComponent)};
    operation.givesResidency = packed.givesResidency != 0;
    operation.givesAddress = packed.givesAddress != 0;
    operation.inQuads = packed.inQuads != 0;
    operation.mayBeUnbound = packed.mayBeUnbound != 0;
    sampler::Operands operands;
    const auto fields = fieldsOf(operands);
    size_t next = 0;
    for (size_t index = 0; index < fields.size(); ++index)
        if (((packed.present >> index) & 1) != 0)
            *fields[index] = arguments[next++];

    std::vector<ir::Value> words;
    for (const ir::UInt word : sampler::emitOperation(operation, operands))
        words.push_back(word.present() ? word.value : ir::UInt(0U).value);
    return words;
}

} // namespace extrema::shader
