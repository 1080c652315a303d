#include "rays/trace/rows.hpp"

namespace extrema::rays {

Batch field;

Rows Rows::ofAll(ir::Pointer batch) {
    Rows rows;
    rows.places_.fill({batch, {}});
    return rows;
}

Rows Rows::ofEach(ir::Pointer batch, ir::UInt offset) {
    if (ir::Builder::current().constantBits(offset.value))
        return ofAll(ir::advance(batch, offset));
    Rows rows;
    for (uint32_t wide = 0; wide < 2; ++wide)
        rows.places_[wide] = {batch, offset + ir::laneConstant([&](uint32_t lane) {
                                         return lane / batchRays * uint32_t{sizeof(Batch)} +
                                                lane % batchRays * (4U << wide);
                                     })};
    return rows;
}

Rows Rows::ofOne(ir::Pointer batch, ir::UInt index) {
    Rows rows;
    for (uint32_t wide = 0; wide < 2; ++wide)
        rows.places_[wide] = {batch + ir::to<ir::ULong>(index) * (uint64_t{4} << wide), 0U};
    return rows;
}

Rows Rows::displaced(ir::UInt bytes) const {
    Rows rows = *this;
    for (Place& place : rows.places_)
        place.base = ir::advance(place.base, bytes);
    return rows;
}

ir::Value Rows::load(ir::Type type, uint32_t offset) const {
    const Place& place = places_[ir::byteSize(type) / 8];
    if (place.offset.present())
        return ir::emitAccess(ir::Op::Load, type, place.base, place.offset + offset, {}, {});
    ir::Value value = ir::emitConstant(type, 0);
    for (uint32_t first = 0; first < ir::laneCount(); first += batchRays, offset += sizeof(Batch))
        value = ir::emitAccess(ir::Op::LoadRun, type, place.base, offset, value, {}, {first, batchRays});
    return value;
}

void Rows::store(uint32_t offset, ir::Value value) const {
    const Place& place = places_[ir::byteSize(ir::Builder::current().typeOf(value)) / 8];
    if (place.offset.present()) {
        ir::emitAccess(ir::Op::Store, ir::Type::Void, place.base, place.offset + offset, value, {});
        return;
    }
    for (uint32_t first = 0; first < ir::laneCount(); first += batchRays, offset += sizeof(Batch))
        blendIntoRow(place.base, offset, value, {first, batchRays});
}

void blendIntoRow(ir::Pointer base, uint32_t offset, ir::Value value, ir::Run run) {
    const ir::Type type = ir::Builder::current().typeOf(value);
    const ir::Value held = ir::emitAccess(ir::Op::LoadRun, type, base, offset, ir::emitConstant(type, 0), {}, run);
    const ir::Value blended = ir::emit(ir::Op::Select, ir::activeLanes().value, value, held);
    ir::emitAccess(ir::Op::StoreRun, ir::Type::Void, base, offset, blended, {}, run);
}

} // namespace extrema::rays
