#include "shader/checks/instrumentation.hpp"

#include <algorithm>
#include <cstring>

#include "base/hash.hpp"
#include "base/log.hpp"
#include "ir/marks.hpp"
#include "shader/checks/definedness.hpp"
#include "shader/checks/phases.hpp"
#include "shader/memory/built_in.hpp"
#include "shader/memory/variable.hpp"
#include "shader/spirv/spirv.hpp"

namespace extrema::shader {
namespace {

constexpr size_t longestText = 200;

std::string shown(std::string_view text) {
    if (text.size() <= longestText)
        return printable(text);
    size_t end = longestText;
    while (end != 0 && (text[end] & 0xc0) == 0x80)
        --end;
    return printable(text.substr(0, end)) + "...";
}

const char* nounOf(const Variable& variable) {
    switch (variable.storageClass) {
    case spv::StorageClassWorkgroup: return "shared variable ";
    case spv::StorageClassInput: return "input ";
    case spv::StorageClassOutput: return "output ";
    case spv::StorageClassPushConstant: return "push constant ";
    case spv::StorageClassUniform:
    case spv::StorageClassUniformConstant:
    case spv::StorageClassStorageBuffer: return "";
    default: return "variable ";
    }
}

/// The two words that tell an invocation from the others of its command: see checks/site.hpp.
std::array<ir::UInt, 2> identify(Context& context) {
    const auto value = [&](SystemValue which, uint32_t component = 0) { return context.systemValue(which, component); };
    const auto pixel = [&](uint32_t axis) {
        return ir::as<ir::UInt>(ir::to<ir::Int>(ir::as<ir::Float>(value(SystemValue::FragCoord, axis))));
    };
    const auto launch = [&](uint32_t axis) { return loadBuiltIn(context, spv::BuiltInLaunchIdKHR, axis); };
    switch (context.interface.stage) {
    case VK_SHADER_STAGE_VERTEX_BIT: return {value(SystemValue::VertexIndex), value(SystemValue::InstanceIndex)};
    case VK_SHADER_STAGE_TESSELLATION_EVALUATION_BIT:
        return {value(SystemValue::TessCoord, 0) * 0x9e3779b1U + value(SystemValue::TessCoord, 1),
                value(SystemValue::PrimitiveId)};
    case VK_SHADER_STAGE_GEOMETRY_BIT: return {value(SystemValue::InvocationId), value(SystemValue::PrimitiveId)};
    case VK_SHADER_STAGE_FRAGMENT_BIT: return {pixel(0), pixel(1)};
    default: return {launch(0), launch(1) + (launch(2) << 16U)};
    }
}

} // namespace

Instrumentation::Instrumentation(Context& context)
    : shader(*(context.translation.checked = std::make_shared<checks::ShaderSites>())), context_(context),
      debugInfo_(context.source.code, context.module), texts_{{"", 0}} {
    const Source& source = context.source;
    shader.facts.checks = on.bits();
    shader.facts.stage = source.stage;
    shader.facts.identity = hashBytes(source.code.data(), source.code.size_bytes())[0] + source.stage +
                            hashBytes(source.entryPoint, std::strlen(source.entryPoint))[0];
    shader.facts.statesOrderings = context.module.hasVulkanMemoryModel;
}

uint32_t Instrumentation::addText(std::string text) {
    const auto [found, isNew] = texts_.try_emplace(std::move(text), static_cast<uint32_t>(shader.texts.size()));
    if (isNew)
        shader.texts.push_back(found->first);
    return found->second;
}

void Instrumentation::setLine(checks::Site& site) {
    site.line = context_.sourceLine.line;
    if (site.line == 0)
        return;
    const std::string_view file = context_.module.text(context_.sourceLine.file);
    site.file = addText(printable(file));
    site.text = addText(shown(debugInfo_.line(file, site.line)));
}

uint32_t Instrumentation::addSite(checks::Site site) {
    context_.charge(sizeof site / 8);
    if (site.line == 0)
        setLine(site);
    shader.sites.push_back(site);
    return static_cast<uint32_t>(shader.sites.size() - 1);
}

std::string Instrumentation::nameOf(const Variable* variable, const Member* member) {
    std::string name = variable != nullptr ? shown(debugInfo_.name(variable->id)) : "";
    const Type* whole = variable != nullptr ? &variable->type->withoutArrays() : nullptr;
    // Types do not know their ids.
    for (const Instruction declaration : context_.module.declarations) {
        if (declaration.opcode() != spv::OpTypeStruct || !context_.isDefined(declaration[1]))
            continue;
        const Type& type = context_.type(declaration[1]);
        const auto own = std::ranges::find(type.members, member, [](const Member& each) { return &each; });
        if (own == type.members.end() && (&type != whole || member != nullptr))
            continue;
        if (name.empty())
            name = shown(debugInfo_.name(declaration[1]));
        const auto index = static_cast<uint32_t>(own - type.members.begin());
        if (const std::string_view part = debugInfo_.memberName(declaration[1], index); !part.empty())
            name += (name.empty() ? "" : ".") + shown(part);
        break;
    }
    return name;
}

uint32_t Instrumentation::subjectOf(const Variable* variable, const Member* member) {
    const auto [known, isNew] = subjects_.try_emplace({variable, member});
    if (!isNew)
        return known->second;
    const std::string name = nameOf(variable, member);
    if (variable == nullptr)
        return known->second = addText(name.empty() ? "what a pointer leads to" : "\"" + name + "\" (by pointer)");
    std::string text = nounOf(*variable) + (name.empty() ? formatText("%%%u", variable->id) : "\"" + name + "\"");
    const Decorations& decorations = context_.module.decorations(variable->id);
    if (*nounOf(*variable) == '\0' && decorations.builtIn == Decorations::absent)
        text += formatText(" (set %u, binding %u)", decorations.set, decorations.binding);
    else if (decorations.location != Decorations::absent)
        text += formatText(" (location %u)", decorations.location);
    return known->second = addText(std::move(text));
}

uint32_t Instrumentation::addOrigin(uint32_t subject, const char* advice) {
    return checks::markOfSite(
        addSite({.kind = checks::Site::Kind::Origin, .subject = subject, .detail = addText(advice)}));
}

std::vector<ir::Value> Instrumentation::call(Hook hook, uint32_t site, std::span<const ir::Value> arguments,
                                             std::initializer_list<ir::Type> results) {
    const ir::Callee callee{.import = static_cast<uint32_t>(Import::Check), .detail = detailOf(hook, site)};
    return context_.builder.call(callee, arguments, results);
}

void Instrumentation::enter() {
    checks::ShaderSites::Facts& facts = shader.facts;
    const bool isControl = context_.isStage(VK_SHADER_STAGE_TESSELLATION_CONTROL_BIT);
    facts.hasWorkgroups = isControl || context_.isStage(workgroupStages);
    facts.workgroupSize = context_.interface.workgroupSize;
    std::array<ir::UInt, 3> names{0U, 0U, 0U};
    if (isControl) {
        facts.workgroupSize[0] = std::max(context_.interface.outputVertices, 1U);
        names[0] = context_.systemValue(SystemValue::PrimitiveId);
    } else if (facts.hasWorkgroups) {
        for (uint32_t axis = 0; axis < 3; ++axis)
            names[axis] = context_.systemValue(SystemValue::WorkgroupId, axis);
    } else {
        std::ranges::copy(identify(context_), names.begin());
    }
    call(Hook::Enter, 0, std::array{names[0].value, names[1].value, names[2].value});
}

void Instrumentation::leave() {
    if (!context_.isStage(VK_SHADER_STAGE_GEOMETRY_BIT))
        finishOutputs(context_);
    call(Hook::Leave, 0, {});
}

void Instrumentation::finish(ir::Function& body) {
    if (on.uninitialized)
        body = ir::trackMarks(body);
    checks::ShaderSites::Facts& facts = shader.facts;
    Interface& interface = context_.interface;
    facts.lanes = interface.lanes;
    facts.subgroupSize = interface.subgroupSize;
    facts.sharedBytes = interface.sharedBytes;
    facts.needsOrder = shader.sites.size() > checks::ShaderSites::maxRacingSites ||
                       std::ranges::any_of(shader.sites, [](const checks::Site& site) {
                           return site.isAtomic && site.space != checks::Space::Shared;
                       });
    findReadsThatCannotRace(body, shader, hasAliasedSharedMemory || context_.hasSharedBlocks);
    facts.callsOnEntry = interface.isChecked = std::ranges::any_of(body.code, [&](const ir::Instruction& each) {
        return each.op == ir::Op::Call && isHook(body.callees[each.immediate]) &&
               hookOf(body.callees[each.immediate].detail) > Hook::Leave;
    });
}

} // namespace extrema::shader
