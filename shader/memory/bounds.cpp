#include "shader/memory/bounds.hpp"

#include "base/log.hpp"
#include "base/settings.hpp"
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

} // namespace

bool reportsBounds() {
    return settings().debug.bounds;
}

void reportOnce(Context& context, ir::Mask holds, const char* topic, const std::string& fault,
                const std::string& quantity, ir::Value amount) {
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
    if (reportsBounds())
        reportOnce(context, !inside, quantity, access + (" out of bounds " + describe(context, variable)), quantity,
                   amount);
}

void noteImageSource(Context& context, ir::Value view, const Variable* variable) {
    if (reportsBounds())
        context.imageSources[view.id] = variable;
}

const Variable* imageSource(const Context& context, ir::Value view) {
    const auto found = context.imageSources.find(view.id);
    return found != context.imageSources.end() ? found->second : nullptr;
}

} // namespace extrema::shader
