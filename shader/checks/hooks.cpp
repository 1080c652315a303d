#include "shader/checks/hooks.hpp"

#include "base/settings.hpp"
#include "checks/frame.hpp"
#include "shader/resources.hpp"
#include "shader/spirv/instruction.hpp"

namespace extrema::shader {

using checks::Frame;

void HookEmitter::setRow(size_t offset, ir::UInt row) const {
    ir::storeRun(frame_, static_cast<uint32_t>(offset), row);
}

void HookEmitter::setAddresses(ir::ULong addresses) const {
    setRow(offsetof(Frame, low), ir::to<ir::UInt>(addresses));
    setRow(offsetof(Frame, high), ir::to<ir::UInt>(addresses >> 32U));
}

void HookEmitter::describeLanes(ir::Mask isPresent, ir::UInt low, ir::UInt high, ir::UInt bytes) const {
    const ir::UInt before = (ir::laneIndex() - 1U) & (shader_.facts.lanes - 1);
    const ir::UInt step = low - shuffle(low, low, before);
    const ir::Mask isNear =
        ir::Builder::current().constantBits(high.value) ? ir::Mask(true) : high == shuffle(high, high, before);
    const ir::Mask hasOneHigh = ir::all((high == ir::readFirstLane(high)) | !isPresent);
    ir::store(frame_, EXTREMA_FIELD(Frame, hasOneHigh), select(hasOneHigh, ir::UInt(1U), 0U));
    ir::store(frame_, EXTREMA_FIELD(Frame, present), ir::ballot(isPresent));
    ir::store(frame_, EXTREMA_FIELD(Frame, continuing), ir::ballot(isNear & (step == bytes) & (low >= bytes)));
    ir::store(frame_, EXTREMA_FIELD(Frame, repeating), ir::ballot(isNear & (step == 0U)));
}

/// Helper invocations have no part in any check.
ir::ULong HookEmitter::lanesOf(ir::Mask mask) const {
    return ir::to<ir::ULong>(ir::ballot(mask & !stage_.isHelper()));
}

void HookEmitter::enter(std::span<const ir::Value> arguments) {
    frame_ = ir::Pointer(ir::Builder::current().allocateScratch(sizeof(Frame)));
    const auto command = ir::loadConstant<ir::Pointer>(stage_.resources(), EXTREMA_FIELD(Resources, command));
    ir::store(frame_, EXTREMA_FIELD(Frame, command), command);
    ir::store(frame_, EXTREMA_FIELD(Frame, shader), ir::hostAddress(&shader_));
    ir::store(frame_, EXTREMA_FIELD(Frame, instance), shader_.facts.hasWorkgroups ? ir::instanceIndex() : ir::UInt(0U));
    if (shader_.facts.hasWorkgroups) {
        for (uint32_t axis = 0; axis < 3; ++axis)
            ir::store(frame_, uint32_t{offsetof(Frame, workgroup)} + 4 * axis,
                      ir::readFirstLane(ir::UInt(arguments[axis])));
    } else {
        setRow(offsetof(Frame, invocationLow), ir::UInt(arguments[0]));
        setRow(offsetof(Frame, invocationHigh), ir::UInt(arguments[1]));
    }
    sharedMarks_ = ir::callHost(checks::enterShader, frame_, 0, ir::to<ir::ULong>(ir::ballot(true)));
}

ir::UInt HookEmitter::callForAccess(uint32_t index, ir::ULong lanes, std::span<const ir::Value> stored) {
    const checks::Site& site = shader_.sites[index];
    const Checks& on = settings().checks;
    if (site.kind == checks::Site::Kind::Write && on.uninitialized && site.space != checks::Space::Shared) {
        setRow(offsetof(Frame, undefined), ir::UInt(stored[0]));
        ir::store(frame_, EXTREMA_FIELD(Frame, storesUndefined), ir::ballot(ir::UInt(stored[0]) != 0U));
    }
    for (size_t word = 1; on.races && word < std::min<size_t>(stored.size(), Frame::maxWords + 1); ++word)
        setRow(offsetof(Frame, words) + (word - 1) * sizeof(Frame::Row), ir::UInt(stored[word]));
    const ir::ULong isUndefined = ir::callHost(checks::noteAccess, frame_, index, lanes);
    if (site.kind == checks::Site::Kind::Write || !on.uninitialized || site.space == checks::Space::Shared)
        return 0U;
    return select(isUndefined != 0, ir::loadRun(ir::UInt(0U), frame_, uint32_t{offsetof(Frame, undefined)}), 0U);
}

ir::UInt HookEmitter::access(uint32_t index, std::span<const ir::Value> arguments) {
    const checks::Site& site = shader_.sites[index];
    if (site.cannotRace)
        return 0U;
    const ir::Mask inside(arguments[0]);
    const ir::Pointer base(arguments[1]);
    const ir::UInt offset(arguments[2]);
    const ir::UInt resource(arguments[3]);
    if (site.hasOneBase) {
        ir::store(frame_, EXTREMA_FIELD(Frame, base), ir::readFirstLane(base));
        ir::store(frame_, EXTREMA_FIELD(Frame, resource), ir::readFirstLane(resource));
        ir::store(frame_, EXTREMA_FIELD(Frame, size), ir::readFirstLane(ir::UInt(arguments[4])));
        setRow(offsetof(Frame, low), offset);
        describeLanes(inside, offset, 0U, site.bytes);
    } else {
        const ir::ULong addresses = select(inside, base + ir::to<ir::ULong>(offset), 0);
        setAddresses(addresses);
        describeLanes(addresses != 0, ir::to<ir::UInt>(addresses), ir::to<ir::UInt>(addresses >> 32U), site.bytes);
        setRow(offsetof(Frame, resources), resource);
    }
    // A lane that is out of range still uses its descriptor.
    return callForAccess(index, lanesOf(site.space == checks::Space::Shared ? inside : ir::Mask(true)),
                         arguments.subspan(5));
}

ir::UInt HookEmitter::texel(uint32_t index, std::span<const ir::Value> arguments) {
    ir::store(frame_, EXTREMA_FIELD(Frame, base), ir::readFirstLane(ir::Pointer(arguments[0])));
    ir::store(frame_, EXTREMA_FIELD(Frame, sampler), ir::readFirstLane(ir::Pointer(arguments[1])));
    setRow(offsetof(Frame, low), ir::UInt(arguments[2]));
    setRow(offsetof(Frame, high), ir::UInt(arguments[3]));
    const ir::UInt low(arguments[2]);
    const ir::UInt high(arguments[3]);
    describeLanes((low | high) != 0U, low, high, ir::UInt(arguments[4]));
    const ir::ULong bytes = ir::to<ir::ULong>(ir::readFirstLane(ir::UInt(arguments[4])));
    return callForAccess(index, lanesOf(true) | bytes << 32U, arguments.subspan(5));
}

void HookEmitter::fault(uint32_t index, std::span<const ir::Value> arguments) {
    setAddresses(ir::ULong(arguments[0]));
    setRow(offsetof(Frame, resources), ir::UInt(arguments[1]));
    setRow(offsetof(Frame, words), ir::UInt(arguments[2]));
    ir::callHost(checks::noteFault, frame_, index, lanesOf(true));
}

std::vector<ir::Value> HookEmitter::emit(uint64_t detail, std::span<const ir::Value> arguments) {
    constexpr size_t leastArguments[] = {3, 0, 0, 6, 6, 0, 3};
    const Hook hook = hookOf(detail);
    const auto index = static_cast<uint32_t>(detail);
    require(hook <= Hook::Fault && arguments.size() >= leastArguments[static_cast<size_t>(hook)] &&
                (hook <= Hook::SharedMarks || index < shader_.sites.size()),
            "the shader calls a check that it does not have");
    if (!shader_.facts.callsOnEntry)
        return {};
    switch (hook) {
    case Hook::Enter: enter(arguments); break;
    case Hook::Leave:
        if (settings().checks.races)
            ir::callHost(checks::leaveShader, frame_);
        break;
    case Hook::SharedMarks: return {sharedMarks_.value};
    case Hook::Access: return {access(index, arguments).value};
    case Hook::Texel: return {texel(index, arguments).value};
    case Hook::Barrier: ir::callHost(checks::noteBarrier, frame_, index, lanesOf(true)); break;
    case Hook::Fault: fault(index, arguments); break;
    }
    return {};
}

} // namespace extrema::shader
