#include "shader/memory/bounds.hpp"

#include "base/log.hpp"
#include "base/settings.hpp"
#include "shader/checks/definedness.hpp"
#include "shader/checks/instrumentation.hpp"
#include "shader/memory/variable.hpp"
#include "shader/spirv/scalar.hpp"

namespace extrema::shader {

namespace {

std::string describe(const Context& context, const Variable* variable) {
    if (variable == nullptr)
        return "through a pointer";
    const Decorations& decorations = context.module.decorations(variable->id);
    switch (variable->storageClass) {
    case spv::StorageClassPushConstant: return "in push constants";
    case spv::StorageClassWorkgroup: return "in shared memory";
    default:
        if (decorations.builtIn != Decorations::absent)
            return "in a descriptor heap";
        return formatText("in set %u, binding %u", decorations.set, decorations.binding);
    }
}

bool isChecked(const Context& context) {
    return context.checks && context.checks->on.bounds;
}

void reportToChecks(Context& context, ir::Mask holds, const std::string& fault, const std::string& quantity,
                    ir::Value amount, ir::UInt length = 0U, ir::UInt resource = 0U, const char* advice = "") {
    if (context.constantBits(holds.value) == 0)
        return;
    Instrumentation& checks = *context.checks;
    const uint32_t site = checks.addSite({.kind = checks::Site::Kind::Fault,
                                          .subject = checks.addText(fault),
                                          .detail = checks.addText(quantity),
                                          .advice = checks.addText(advice)});
    ir::ifThen(holds, [&] {
        const ir::Value number = resize(amount, ir::Type::I64, quantity != "address");
        checks.call(Hook::Fault, site, std::array{number, length.value, resource.value});
    });
}

std::string outOfBounds(Context& context, const char* access, const Variable* variable, const Member* member) {
    const uint32_t subject = context.checks->subjectOf(variable, member);
    return access + (" out of bounds in " + context.checks->shader.texts[subject]);
}

} // namespace

bool reportsBounds() {
    return settings().debug.bounds || settings().checks.bounds;
}

void reportOnce(Context& context, ir::Mask holds, const char* topic, const std::string& fault,
                const std::string& quantity, ir::Value amount) {
    if (isChecked(context))
        return reportToChecks(context, holds, fault, quantity, amount, 0U, 0U,
                              "write a descriptor of this type within the bound range, and keep its objects until the "
                              "command is complete");
    if (context.constantBits(holds.value) == 0)
        return;
    // The parts of one instruction, and its inlined copies, are one site.
    std::vector<std::string>& sites = context.translation.sites;
    const auto [known, isNew] =
        context.siteOfInstruction.try_emplace({context.current.words(), topic}, static_cast<uint32_t>(sites.size()));
    if (isNew) {
        const std::string line = context.describeSourceLine();
        sites.push_back(fault + (line.empty() ? "" : " (" + line + ")") + ", at " + quantity);
    }
    const uint32_t site = known->second;
    const ir::Mask helper = context.isHelper();
    ir::ifThen(holds & !helper, [&] {
        const ir::ULong first = ir::readFirstLane(ir::ULong(resize(amount, ir::Type::I64, false)));
        callImport(Import::ReportBounds, site, {first.value}, {});
    });
}

std::string describeBinding(const Context& context, const Variable* variable) {
    if (variable == nullptr || context.module.decorations(variable->id).builtIn != Decorations::absent)
        return {};
    const Decorations& decorations = context.module.decorations(variable->id);
    return formatText(" of set %u, binding %u", decorations.set, decorations.binding);
}

void reportIfOutside(Context& context, ir::Mask inside, const Variable* variable, const char* access,
                     const char* quantity, ir::Value amount) {
    if (isChecked(context))
        reportToChecks(context, !inside, outOfBounds(context, access, variable, nullptr), quantity, amount);
    else if (reportsBounds())
        reportOnce(context, !inside, quantity, access + (" out of bounds " + describe(context, variable)), quantity,
                   amount);
}

void reportIfOutside(Context& context, ir::Mask inside, const Pointer& pointer, const char* access, ir::UInt offset) {
    if (!isChecked(context))
        return reportIfOutside(context, inside, pointer.variable, access, "offset", offset.value);
    // A null descriptor is meant to be empty, and a stray index or an unwritten descriptor has a finding of its own.
    const ir::Mask isExcused = (pointer.size == 0U) | (pointer.strays.present() ? pointer.strays : ir::Mask(false));
    const uint32_t start = pointer.isShared && pointer.variable != nullptr ? pointer.variable->offset : 0;
    reportToChecks(context, !(inside | isExcused), outOfBounds(context, access, pointer.variable, pointer.member),
                   "offset", (offset - start).value, pointer.size - start,
                   pointer.resource.present() ? pointer.resource : ir::UInt(0U));
}

void noteIndex(Context& context, Pointer& pointer, ir::Value index) {
    noteUse(context, index, "an index");
    const uint32_t length = pointer.type->length;
    // In a buffer, an array of one element is the old way to write a runtime array.
    const bool isOpenEnded = length == 0 || (length == 1 && pointer.countsBytes() && !pointer.isShared);
    if (!isChecked(context) || isOpenEnded || pointer.space == Space::Descriptor || pointer.needsVertex)
        return;
    const ir::UInt word(resize(index, ir::Type::I32, false));
    const ir::Mask strays = word >= length;
    if (context.constantBits(strays.value) == 0)
        return;
    const ir::Mask before = pointer.strays.present() ? pointer.strays : ir::Mask(false);
    pointer.strayIndex = pointer.strays.present() ? select(before, pointer.strayIndex, word) : word;
    pointer.strayLength = pointer.strays.present() ? select(before, pointer.strayLength, length) : ir::UInt(length);
    pointer.strays = before | strays;
}

void reportStrayIndex(Context& context, const Pointer& pointer, const char* access) {
    if (pointer.strays.present())
        reportToChecks(context, pointer.strays, outOfBounds(context, access, pointer.variable, pointer.member), "index",
                       pointer.strayIndex.value, pointer.strayLength,
                       pointer.resource.present() ? pointer.resource : ir::UInt(0U));
}

void noteImageSource(Context& context, ir::Value view, const Variable* variable) {
    if (reportsBounds() || context.checks)
        context.imageSources[view.id] = variable;
}

const Variable* imageSource(const Context& context, ir::Value view) {
    const auto found = context.imageSources.find(view.id);
    return found != context.imageSources.end() ? found->second : nullptr;
}

} // namespace extrema::shader
