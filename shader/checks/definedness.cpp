#include "shader/checks/definedness.hpp"

#include <algorithm>
#include <utility>

#include "base/log.hpp"
#include "shader/checks/instrumentation.hpp"
#include "shader/memory/interface.hpp"
#include "shader/memory/variable.hpp"
#include "shader/spirv/spirv.hpp"

namespace extrema::shader {
namespace {

/// Each invocation would fill the marks of a longer array, and perhaps use few of them.
constexpr uint32_t maxMarkedScalars = 4096;
/// Those that keep each vertex's outputs to themselves, and say which are undefined in slot::undefined.
constexpr VkShaderStageFlags vertexStages =
    VK_SHADER_STAGE_VERTEX_BIT | VK_SHADER_STAGE_TESSELLATION_EVALUATION_BIT | VK_SHADER_STAGE_GEOMETRY_BIT;

uint32_t originOf(Context& context, const Variable& variable, const char* advice) {
    Instrumentation& checks = *context.checks;
    const auto [known, isNew] = checks.origins.try_emplace(&variable);
    if (isNew)
        known->second = checks.addOrigin(checks.subjectOf(&variable), advice);
    return known->second;
}

void reportUse(Context& context, ir::UInt mark, checks::Site site) {
    if (context.constantBits(mark.value) == 0)
        return;
    site.kind = checks::Site::Kind::Use;
    const uint32_t index = context.checks->addSite(site);
    ir::ifThen(mark != 0U, [&] {
        context.checks->call(Hook::Fault, index,
                             std::array{ir::to<ir::ULong>(mark).value, ir::UInt(0U).value, ir::UInt(0U).value});
    });
}

ir::UInt markOfInput(Context& context, const Pointer& pointer, uint32_t slot) {
    if (context.isStage(VK_SHADER_STAGE_VERTEX_BIT)) {
        const uint32_t mark = originOf(context, *pointer.variable,
                                       "describe a vertex attribute for its location, and write the vertex buffer "
                                       "before the draw");
        return select((context.loadInput(slot::undefined, {}) >> slot / 4 & 1U) != 0U, ir::UInt(mark), 0U);
    }
    const bool isFragment = context.isStage(VK_SHADER_STAGE_FRAGMENT_BIT);
    if (isFragment == pointer.vertex.present())
        return 0U;
    // A fragment goes by its provoking vertex, which always has a part in it.
    const uint32_t word = slot::undefined + slot / 32;
    context.interface.interpolation[word] = Interpolation::Flat;
    const uint32_t mark =
        originOf(context, *pointer.variable, "make the stage before write that location, on every path");
    return select((context.loadInput(word, pointer.vertex) >> slot % 32 & 1U) != 0U, ir::UInt(mark), 0U);
}

} // namespace

bool followsDefinedness(const Context& context) {
    return context.checks && context.checks->on.uninitialized;
}

ir::UInt markOf(ir::Value value) {
    const bool isConstant = ir::Builder::current().constantBits(value).has_value();
    return isConstant ? ir::UInt(0U) : ir::UInt(ir::emit(ir::Op::MarkOf, value));
}

ir::Value withMark(ir::Value value, ir::UInt mark) {
    return ir::Builder::current().isReachable() ? ir::emit(ir::Op::Mark, value, mark.value) : value;
}

void noteUse(Context& context, ir::UInt mark, const char* how) {
    if (followsDefinedness(context))
        reportUse(context, mark, {.subject = context.checks->addText(how)});
}

void noteUse(Context& context, ir::Value value, const char* how) {
    if (followsDefinedness(context))
        noteUse(context, markOf(value), how);
}

void markUnwritten(Context& context, const Pointer& pointer) {
    const Variable& variable = *pointer.variable;
    if (!followsDefinedness(context) || pointer.space == Space::Table || variable.type->scalars > maxMarkedScalars ||
        variable.type->withoutArrays().isOpaque())
        return;
    const ir::UInt mark =
        originOf(context, variable, "give it an initial value, or write it on every path to this use");
    if (pointer.space == Space::Array)
        ir::emit(ir::Op::MarkElements, variable.array, mark.value);
    for (Cell& cell : variable.cells)
        context.flow.replace(cell, [&](ir::Value held) { return withMark(held, mark); });
}

void noteSharedVariable(Context& context, const Variable& variable, bool isInitialized) {
    if (!context.checks)
        return;
    Instrumentation& checks = *context.checks;
    std::vector<checks::SharedVariable>& all = checks.shader.sharedVariables;
    // Blocks overlay each other, so those that start as zeros come last.
    if (isInitialized)
        all.push_back({variable.offset, variable.type->size, 0});
    else
        all.insert(all.begin(), {variable.offset, variable.type->size,
                                 originOf(context, variable,
                                          "shared memory starts undefined: write each element that is read, and then "
                                          "call barrier()")});
}

Values undefinedValues(Context& context, Values zeros) {
    Instrumentation& checks = *context.checks;
    const ir::UInt mark = checks.addOrigin(checks.addText("a variable that an optimiser has made an OpUndef"),
                                           "give the variable an initial value; an unoptimised module will name it");
    const Values result = context.allocate(zeros.size());
    std::ranges::transform(zeros, result.begin(), [&](ir::Value zero) { return withMark(zero, mark); });
    return result;
}

ir::UInt markInterfaceWord(Context& context, const Pointer& pointer, uint32_t slot, ir::UInt word) {
    if (!followsDefinedness(context))
        return word;
    if (pointer.variable->storageClass == spv::StorageClassInput)
        return slot < slot::patch ? ir::UInt(withMark(word.value, markOfInput(context, pointer, slot))) : word;
    const auto output = context.checks->outputs.find(slot);
    if (output == context.checks->outputs.end())
        return word;
    return ir::UInt(withMark(word.value, output->second.change.get() ^ output->second.mark));
}

void declareOutput(Context& context, const Variable& variable) {
    if (!followsDefinedness(context) || !context.isStage(vertexStages | VK_SHADER_STAGE_FRAGMENT_BIT))
        return;
    for (const InterfaceScalar& scalar : variable.interface) {
        const uint32_t words = scalar.type->width == 64 ? 2 : 1;
        for (uint32_t slot = scalar.index; scalar.place == InterfaceScalar::Place::Slot && slot < scalar.index + words;
             ++slot)
            context.checks->outputs.try_emplace(
                slot, Instrumentation::Output{{}, originOf(context, variable, "write the output before reading it")});
    }
}

void noteOutputWord(Context& context, uint32_t slot, ir::UInt word) {
    if (!followsDefinedness(context))
        return;
    if (const auto output = context.checks->outputs.find(slot); output != context.checks->outputs.end()) {
        output->second.change.set(markOf(word.value) ^ output->second.mark);
        output->second.lastStore = context.sourceLine;
    }
}

void finishOutputs(Context& context) {
    if (!followsDefinedness(context) || !context.isStage(vertexStages | VK_SHADER_STAGE_FRAGMENT_BIT))
        return;
    Instrumentation& checks = *context.checks;
    const bool isFragment = context.isStage(VK_SHADER_STAGE_FRAGMENT_BIT);
    std::array<ir::UInt, 4> undefined{~0U, ~0U, ~0U, ~0U};
    for (const auto& [slot, output] : checks.outputs) {
        const ir::UInt change = output.change.get();
        const ir::UInt mark = change ^ output.mark;
        const bool isColor = isFragment && slot < 4 * device::maxColorAttachments;
        if (!isFragment && slot < slot::patch)
            undefined[slot / 32] = undefined[slot / 32] & select(mark == 0U, ir::UInt(~(1U << slot % 32)), ~0U);
        if (!isColor && slot != slot::fragDepth && slot - slot::position >= 4)
            continue;
        // An output that is left alone is no use of anything.
        checks::Site site{.output = isColor ? slot : UINT32_MAX};
        site.subject = checks.addText(isColor      ? formatText("the colour at location %u", slot / 4)
                                      : isFragment ? "the depth"
                                                   : "the position");
        const Context::SourceLine here = std::exchange(context.sourceLine, output.lastStore);
        reportUse(context, select(change != 0U, mark, 0U), site);
        context.sourceLine = here;
    }
    for (uint32_t word = 0; !isFragment && word < undefined.size(); ++word) {
        context.interface.outputs.set(slot::undefined + word);
        callImport(Import::StoreOutput, slot::undefined + word, {undefined[word].value}, {});
    }
}

} // namespace extrema::shader
