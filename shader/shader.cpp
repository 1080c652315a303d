#include "shader/shader.hpp"

#include <algorithm>

#include "base/settings.hpp"
#include "base/summary.hpp"
#include "base/thread.hpp"
#include "formats/sparse/address_residency.hpp"
#include "shader/checks/hooks.hpp"
#include "shader/imports.hpp"
#include "shader/operations/clock.hpp"
#include "shader/rays/calls.hpp"
#include "shader/spirv/instruction.hpp"
#include "shader/spirv/spirv.hpp"
#include "shader/translate/whole_quads.hpp"
#include "shader/translation.hpp"
#include "shader/validation.hpp"

namespace extrema::shader {

namespace {

/// A module nests no deeper than it has constructs, calls and composite types.
bool mayNestDeeply(std::span<const uint32_t> code) {
    constexpr size_t headerWords = 5;
    constexpr uint32_t shallow = 24;
    uint32_t count = 0;
    for (size_t at = headerWords; at < code.size(); at += std::max(code[at] >> spv::WordCountShift, 1U)) {
        const uint32_t opcode = code[at] & spv::OpCodeMask;
        const bool isType =
            opcode == spv::OpTypeArray || opcode == spv::OpTypeRuntimeArray || opcode == spv::OpTypeStruct;
        const bool isFlow = opcode == spv::OpBranchConditional || opcode == spv::OpSwitch ||
                            opcode == spv::OpLoopMerge || opcode == spv::OpFunctionCall;
        count += isType || isFlow ? 1 : 0;
    }
    return count > shallow;
}

/// Translation recurses as deeply as the shader nests, and the application's thread may have a small stack. Finding
/// that out takes longer than translating a small shader.
Translation validateAndTranslate(const Source& source) {
    Translation translation;
    const auto work = [&] {
        const ActivityScope activity(Activity::Translate);
        if (settings().debug.validate)
            validateModule(source.code);
        translation = translate(source);
    };
    settings().debug.validate || mayNestDeeply(source.code) ? runOnLargeStack(work) : work();
    return translation;
}

} // namespace

Shader::Shader(const Source& source) : Shader(validateAndTranslate(source)) {}

Shader::Shader(Translation translation) : translation_(std::move(translation)), sites_(translation_.sites.size()) {
    for (size_t index = 0; index < sites_.size(); ++index) {
        sites_[index].text = &translation_.sites[index];
        sites_[index].stage = translation_.interface.stage;
    }
}

std::string Shader::whereStopped() const {
    const uint32_t site = stoppedAt_;
    return site < translation_.sites.size() ? translation_.sites[site] : "";
}

void Shader::emit(Stage& stage, const Named& owner) const {
    using Results = std::vector<ir::Value>;
    std::optional<HookEmitter> hooks;
    if (translation_.checked)
        hooks.emplace(*translation_.checked, stage);
    ir::inlineFunction(translation_.body,
                       [&](const ir::Callee& callee, std::span<const ir::Value> arguments) -> Results {
                           const auto argument = [&](size_t index) {
                               return index < arguments.size() ? arguments[index] : ir::Value{};
                           };
                           const auto low = static_cast<uint32_t>(callee.detail);
                           const auto high = static_cast<uint32_t>(callee.detail >> 32);
                           const ir::UInt first(argument(0));
                           const ir::UInt second(argument(1));
                           switch (static_cast<Import>(callee.import)) {
                           case Import::Resources: return {stage.resources().value};
                           case Import::SharedMemory: return {stage.sharedMemory().value};
                           case Import::TaskPayload: return {stage.taskPayload().value};
                           case Import::Tables: return {ir::hostAddress(translation_.tables.data()).value};
                           case Import::SystemValue:
                               return {stage.systemValue(static_cast<SystemValue>(low), high).value};
                           case Import::LoadInput: return {stage.loadInput(low, first).value};
                           case Import::LoadOutput: return {stage.loadOutput(low, first).value};
                           case Import::StoreOutput: stage.storeOutput(low, second, first); return {};
                           case Import::Interpolate:
                               return {stage.interpolate(low, static_cast<InterpolateAt>(high), first, second).value};
                           case Import::Demote: stage.demote(); return {};
                           case Import::IsHelper: return {stage.isHelper().value};
                           case Import::Clock: return {emitClockRead().value};
                           case Import::EmitVertex: stage.emitVertex(low); return {};
                           case Import::EndPrimitive: stage.endPrimitive(low); return {};
                           case Import::Image: return resolveImageImport(callee.detail, arguments);
                           case Import::ReportBounds:
                               emitBoundsReport(sites_[low], owner, ir::ULong(argument(0)));
                               return {};
                           case Import::Stop:
                               ir::store(ir::hostAddress(&stoppedAt_), 0U, ir::UInt(low), {ir::Memory::Coherent});
                               return {};
                           case Import::Rays: return resolveRayCall(stage, callee.detail, arguments);
                           case Import::WholeQuads: return resolveWholeQuads(callee.detail, arguments);
                           case Import::IsResident: return {formats::emitIsResident(ir::Pointer(argument(0))).value};
                           case Import::Check: return hooks.value().emit(callee.detail, arguments);
                           case Import::CheckAddress: return {emitAddressCheck(ir::Pointer(argument(0)), low).value};
                           }
                           refuse("the shader calls an unknown import");
                       });
}

} // namespace extrema::shader
