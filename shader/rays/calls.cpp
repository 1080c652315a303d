#include "shader/rays/calls.hpp"

#include <exception>

#include "rays/trace/traversal.hpp"
#include "shader/imports.hpp"
#include "shader/rays/frame.hpp"
#include "shader/spirv/instruction.hpp"

namespace extrema::shader {
namespace {

constexpr uint64_t callFailed = uint64_t{1} << 32;

/// It has no destructor, since one for a thread's variable would keep the library from unloading.
struct FailedCall {
    std::exception_ptr* exception;
    alignas(std::exception_ptr) std::byte storage[sizeof(std::exception_ptr)];
};
thread_local FailedCall failedCall;

uint32_t proceedAll(uint64_t batches, uint32_t lanes) {
    constexpr uint32_t lowerHalf = (1U << rays::batchRays) - 1;
    auto* batch = reinterpret_cast<rays::Batch*>(batches);
    const uint32_t lower = (lanes & lowerHalf) != 0 ? rays::proceed(batch[0], lanes & lowerHalf) : 0;
    return lanes <= lowerHalf ? lower : lower | rays::proceed(batch[1], lanes >> rays::batchRays) << rays::batchRays;
}

uint32_t schedule(RayCall call, RayFrame& frame, uint32_t lanes) {
    if (call == RayCall::ReportIntersection)
        return frame.scheduler->reportIntersection(frame, lanes);
    call == RayCall::TraceRay ? frame.scheduler->traceRay(frame, lanes)
                              : frame.scheduler->executeCallable(frame, lanes);
    return 0;
}

/// Nothing can unwind through generated code, so an exception waits until the run has ended.
uint64_t makeRayCall(uint64_t kind, uint64_t target, uint64_t lanes) {
    try {
        const auto call = static_cast<RayCall>(kind);
        return call == RayCall::Proceed
                   ? proceedAll(target, static_cast<uint32_t>(lanes))
                   : schedule(call, *reinterpret_cast<RayFrame*>(target), static_cast<uint32_t>(lanes));
    } catch (...) {
        failedCall.exception = new (failedCall.storage) std::exception_ptr(std::current_exception());
        return callFailed;
    }
}

} // namespace

ir::UInt callForRays(RayCall call, ir::Pointer target, ir::Mask lanes) {
    return ir::UInt(
        callImport(Import::Rays, static_cast<uint64_t>(call), {target.value, lanes.value}, {ir::Type::I32})[0]);
}

ir::Pointer importRayFrame() {
    return ir::Pointer(callImport(Import::Rays, static_cast<uint64_t>(RayCall::Frame), {}, {ir::Type::I64})[0]);
}

std::vector<ir::Value> resolveRayCall(Stage& stage, uint64_t detail, std::span<const ir::Value> arguments) {
    if (detail == static_cast<uint64_t>(RayCall::Frame))
        return {stage.rayFrame().value};
    require(arguments.size() == 2 && detail <= static_cast<uint64_t>(RayCall::ReportIntersection),
            "a call for rays has the wrong operands");
    const ir::ULong lanes = ir::to<ir::ULong>(ir::ballot(ir::Mask(arguments[1])));
    const ir::ULong result = ir::callHost(makeRayCall, detail, ir::Pointer(arguments[0]), lanes);
    ir::ifThen(result == callFailed, [] { ir::emit(ir::Op::Abandon); });
    return {ir::to<ir::UInt>(result).value};
}

void rethrowFailedCall() {
    std::exception_ptr* const waiting = std::exchange(failedCall.exception, nullptr);
    if (waiting == nullptr)
        return;
    const std::exception_ptr exception = *waiting;
    waiting->~exception_ptr();
    std::rethrow_exception(exception);
}

} // namespace extrema::shader
