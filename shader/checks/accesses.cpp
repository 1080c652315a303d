#include "shader/checks/accesses.hpp"

#include <algorithm>

#include "checks/frame.hpp"
#include "checks/resource.hpp"
#include "ir/marks.hpp"
#include "shader/checks/definedness.hpp"
#include "shader/checks/instrumentation.hpp"
#include "shader/memory/descriptor.hpp"
#include "shader/memory/variable.hpp"
#include "shader/spirv/spirv.hpp"

namespace extrema::shader {
namespace {

using checks::Site;

constexpr const char* storedResult = "a result that is stored to memory";
constexpr const char* memoryAdvice = "write it before this command";

bool hasClass(const Pointer& pointer, uint32_t storageClass) {
    return pointer.variable != nullptr && pointer.variable->storageClass == storageClass;
}

bool isInSharedMemory(const Pointer& pointer) {
    return pointer.isShared && !hasClass(pointer, spv::StorageClassTaskPayloadWorkgroupEXT);
}

/// Push constants, inline blocks and payloads are the driver's own memory, and a heap holds descriptors.
bool isInDeviceMemory(const Context& context, const Pointer& pointer) {
    return !pointer.isShared && !hasClass(pointer, spv::StorageClassPushConstant) &&
           !hasClass(pointer, spv::StorageClassUniformConstant) &&
           !(pointer.resource.present() && context.constantBits(pointer.resource.value) == checks::nullResource);
}

checks::Scope scopeOf(uint32_t scope) {
    return scope == spv::ScopeInvocation  ? checks::Scope::Invocation
           : scope == spv::ScopeSubgroup  ? checks::Scope::Subgroup
           : scope == spv::ScopeWorkgroup ? checks::Scope::Workgroup
                                          : checks::Scope::Device;
}

void readSemantics(Context& context, Site& site, uint32_t scopeId, uint32_t semanticsId) {
    const uint32_t semantics = context.constant(semanticsId);
    const auto has = [&](uint32_t bits) { return (semantics & bits) != 0; };
    const auto spaceIf = [&](uint32_t bit, checks::Space space) { return has(bit) ? bitOf(space) : 0; };
    const bool isBothWays =
        has(uint32_t{spv::MemorySemanticsAcquireReleaseMask} | spv::MemorySemanticsSequentiallyConsistentMask);
    site.memory = scopeOf(context.constant(scopeId));
    site.acquires = isBothWays || has(spv::MemorySemanticsAcquireMask);
    site.releases = isBothWays || has(spv::MemorySemanticsReleaseMask);
    site.spaces = static_cast<uint8_t>(spaceIf(spv::MemorySemanticsUniformMemoryMask, checks::Space::Buffer) |
                                       spaceIf(spv::MemorySemanticsImageMemoryMask, checks::Space::Image) |
                                       spaceIf(spv::MemorySemanticsWorkgroupMemoryMask, checks::Space::Shared));
    context.checks->shader.facts.statesVisibility |=
        has(uint32_t{spv::MemorySemanticsMakeAvailableMask} | spv::MemorySemanticsMakeVisibleMask);
}

void noteWritten(Instrumentation& checks, const Variable* variable) {
    std::vector<checks::WrittenBinding>& written = checks.shader.writtenBindings;
    const auto binding = checks.bindings.find(variable);
    if (binding == checks.bindings.end())
        checks.shader.facts.writesAnywhere = true;
    else if (std::ranges::find(written, binding->second) == written.end())
        written.push_back(binding->second);
}

checks::Reading readingOf(const Pointer& pointer) {
    if (pointer.variable == nullptr)
        return pointer.space == Space::Device || pointer.isTexel ? checks::Reading::Storage
                                                                 : checks::Reading::AnyBuffer;
    return hasClass(pointer, spv::StorageClassShaderRecordBufferKHR) ? checks::Reading::ShaderRecord
           : isUniformBuffer(*pointer.variable)                      ? checks::Reading::Uniform
                                                                     : checks::Reading::Storage;
}

Site siteOf(Context& context, const Pointer& pointer, Site::Kind kind, uint32_t bytes, uint32_t componentBytes) {
    Instrumentation& checks = *context.checks;
    Site site = checks.atomic;
    site.kind = kind;
    site.space = pointer.isShared  ? checks::Space::Shared
                 : pointer.isImage ? checks::Space::Image
                                   : checks::Space::Buffer;
    site.reading = readingOf(pointer);
    site.bytes = static_cast<uint8_t>(bytes);
    site.componentBytes = static_cast<uint8_t>(componentBytes);
    site.isCoherent = pointer.memory == ir::Memory::Coherent;
    site.isInterlocked = checks.isInInterlock;
    site.hasOneBase = pointer.isShared || pointer.hasOneBase;
    site.subject = checks.subjectOf(pointer.isTexel ? pointer.image : pointer.variable, pointer.member);
    // For shared memory it tells the variables apart, and otherwise it is the advice for an undefined value.
    site.detail = !pointer.isShared ? checks.addText(memoryAdvice) : checks.subjectOf(pointer.variable);
    checks.hasAliasedSharedMemory |= pointer.isShared && pointer.variable == nullptr;
    if (pointer.isShared)
        checks.shader.facts.sharedShift =
            std::min<uint32_t>(checks.shader.facts.sharedShift, std::countr_zero(componentBytes));
    else if (site.writes() && !pointer.isTexel)
        noteWritten(checks, pointer.variable);
    return site;
}

/// Returns the site, and its undefined components.
std::pair<uint32_t, ir::UInt> callForAccess(Context& context, const Pointer& pointer, const Site& site, ir::UInt offset,
                                            ir::Mask inside, ir::UInt undefined = 0U,
                                            std::span<const ir::Value> bits = {}) {
    Instrumentation& checks = *context.checks;
    const bool marksLines = checks.on.uninitialized && site.isCollective && site.writes();
    if (pointer.isShared && !checks.on.races && !marksLines)
        return {0, 0U};
    std::vector arguments{inside.value,
                          pointer.base.value,
                          offset.value,
                          (pointer.resource.present() ? pointer.resource : ir::UInt(0U)).value,
                          (site.hasOneBase ? pointer.size : ir::UInt(0U)).value,
                          undefined.value};
    for (const ir::Value value : bits) {
        const bool isWide = ir::byteSize(context.builder.typeOf(value)) == 8;
        const ir::Value whole = ir::emitConversion(ir::Op::Bitcast, isWide ? ir::Type::I64 : ir::Type::I32, value);
        arguments.push_back(isWide ? ir::to<ir::UInt>(ir::ULong(whole)).value : whole);
        if (isWide)
            arguments.push_back(ir::to<ir::UInt>(ir::ULong(whole) >> 32U).value);
    }
    const uint32_t index = checks.addSite(site);
    return {index, ir::UInt(checks.call(Hook::Access, index, arguments, {ir::Type::I32})[0])};
}

/// Shared memory has a mark for each word, which the shader reads and writes beside the word itself.
ir::UInt accessSharedMark(Context& context, const Pointer& pointer, uint32_t offset, ir::UInt stored = {}) {
    const ir::Pointer marks(context.checks->call(Hook::SharedMarks, 0, {}, {ir::Type::I64})[0]);
    const ir::UInt word = pointer.type->alignment < 4 ? pointer.totalOffset(offset) & ~3U : pointer.totalOffset(offset);
    return ir::UInt(
        ir::emitAccessWithin(ir::Type::I32, marks, (pointer.size + 3U) & ~3U, word, 0, stored.value, {.mask = true}));
}

ir::UInt markOfPushConstant(Context& context, const Pointer& pointer, uint32_t offset) {
    Instrumentation& checks = *context.checks;
    const uint32_t mark = checks.addOrigin(checks.subjectOf(pointer.variable, pointer.member),
                                           "push it in this command buffer, before the command");
    const auto unpushed = ir::loadConstant<ir::ULong>(context.resources, EXTREMA_FIELD(Resources, unpushedWords));
    return select((unpushed >> ir::to<ir::ULong>(pointer.totalOffset(offset) / 4U) & 1) != 0, ir::UInt(mark), 0U);
}

ir::UInt ifComputed(ir::UInt mark) {
    return select((mark & ir::markOfCopy) == 0U, mark, 0U);
}

/// The components of a row of a row-major matrix lie apart, and each is an access of its own.
template <class Visit>
void forEachRun(const MemoryPiece& components, const Visit& visit) {
    const uint32_t length = components.stride <= components.bytes ? components.count : 1;
    for (uint32_t first = 0; first < components.count && first + length <= 4; first += length)
        visit(first, length, components.offset + first * components.stride);
}

} // namespace

ComponentMarks noteLoad(Context& context, const Pointer& pointer, const MemoryPiece& components, ir::Mask inside) {
    ComponentMarks marks;
    const bool isMarked = followsDefinedness(context);
    forEachRun(components, [&](uint32_t first, uint32_t length, uint32_t offset) {
        std::pair<uint32_t, ir::UInt> noted;
        if (isInSharedMemory(pointer) || isInDeviceMemory(context, pointer)) {
            Site site = siteOf(context, pointer, Site::Kind::Read, length * components.bytes, components.bytes);
            site.isCoherent |= components.isCoherent;
            noted = callForAccess(context, pointer, site, pointer.totalOffset(offset), inside);
        }
        for (uint32_t index = 0; isMarked && index < length; ++index) {
            const uint32_t own = offset + index * components.bytes;
            if (isInSharedMemory(pointer))
                marks[first + index] = accessSharedMark(context, pointer, own);
            else if (hasClass(pointer, spv::StorageClassPushConstant))
                marks[first + index] = markOfPushConstant(context, pointer, own);
            else if (noted.second.present())
                marks[first + index] =
                    select((noted.second & 1U << index) != 0U, ir::UInt(checks::markOfSite(noted.first)), 0U);
        }
    });
    return marks;
}

void noteStore(Context& context, const Pointer& pointer, const MemoryPiece& components, ir::Mask inside,
               std::span<const ir::Value> bits) {
    if (!isInSharedMemory(pointer) && !isInDeviceMemory(context, pointer))
        return;
    forEachRun(components, [&](uint32_t first, uint32_t length, uint32_t offset) {
        ir::UInt undefined = 0U;
        ir::UInt computed = 0U;
        for (uint32_t index = 0; followsDefinedness(context) && index < length; ++index) {
            const ir::UInt mark = markOf(bits[first + index]);
            // A word that is written in part counts as defined.
            for (uint32_t part = 0; pointer.isShared && part < components.bytes; part += 4)
                accessSharedMark(context, pointer, offset + index * components.bytes + part,
                                 components.bytes >= 4 ? mark : ir::UInt(0U));
            undefined = undefined | (mark & ir::markOfCopy) << index;
            computed = max(computed, ifComputed(mark));
        }
        if (!pointer.isShared)
            noteUse(context, select(inside, computed, 0U), storedResult);
        Site site = siteOf(context, pointer, Site::Kind::Write, length * components.bytes, components.bytes);
        site.isCoherent |= components.isCoherent;
        callForAccess(context, pointer, site, pointer.totalOffset(offset), inside, undefined,
                      bits.subspan(first, length));
    });
}

ir::UInt noteUpdate(Context& context, const Pointer& pointer, ir::Mask inside, ir::Value operand, bool usesOldValue) {
    if (!isInSharedMemory(pointer) && !isInDeviceMemory(context, pointer))
        return {};
    const uint32_t bytes = pointer.type->size;
    const Site site = siteOf(context, pointer, Site::Kind::Update, bytes, bytes);
    const auto [index, undefined] = callForAccess(context, pointer, site, pointer.totalOffset(), inside);
    if (!followsDefinedness(context))
        return {};
    const ir::UInt old = pointer.isShared ? accessSharedMark(context, pointer, 0)
                                          : select(undefined != 0U, ir::UInt(checks::markOfSite(index)), 0U);
    const ir::UInt result = usesOldValue ? max(old, markOf(operand)) & ~ir::markOfCopy : ir::UInt(0U);
    if (pointer.isShared)
        accessSharedMark(context, pointer, 0, result);
    else
        noteUse(context, select(inside, result, 0U), "an atomic operation");
    return old;
}

void noteLines(Context& context, const Pointer& pointer, ir::UInt stride, uint32_t count, uint32_t bytes,
               ir::Mask inside, bool stores) {
    if (!context.checks || (!isInSharedMemory(pointer) && !isInDeviceMemory(context, pointer)))
        return;
    Site site = siteOf(context, pointer, stores ? Site::Kind::Write : Site::Kind::Read, bytes, pointer.type->alignment);
    site.isCollective = true;
    callForAccess(context, pointer, site, pointer.totalOffset() + ir::laneIndex() * stride,
                  inside & (ir::laneIndex() < count));
}

void noteStructureRead(Context& context, ir::Pointer structure) {
    if (!context.checks || !context.checks->on.barriers)
        return;
    const Site site{.reading = checks::Reading::Structure,
                    .bytes = 4,
                    .componentBytes = 4,
                    .subject = context.checks->addText("an acceleration structure")};
    callForAccess(context, {.base = structure}, site, 0U, true);
}

AtomicScope::AtomicScope(Context& context, Instruction instruction, uint32_t word) : context_(context) {
    if (!context.checks)
        return;
    Site& site = context.checks->atomic;
    site.isAtomic = context.checks->shader.facts.hasAtomics = true;
    readSemantics(context, site, instruction[word], instruction[word + 1]);
    context.checks->shader.facts.statesOrderings |= site.acquires || site.releases;
}

AtomicScope::~AtomicScope() {
    if (context_.checks)
        context_.checks->atomic = {};
}

void noteBarrier(Context& context, Instruction instruction) {
    if (!context.checks || !context.checks->on.races)
        return;
    const bool isControl = instruction.opcode() == spv::OpControlBarrier;
    Site site{.kind = Site::Kind::Barrier};
    readSemantics(context, site, instruction[isControl ? 2 : 1], instruction[isControl ? 3 : 2]);
    if (isControl)
        site.execution = scopeOf(context.constant(instruction[1]));
    // In older GLSL a control barrier always orders shared memory, and a compiler need not say so.
    if (isControl && !context.module.hasVulkanMemoryModel) {
        site.spaces |= bitOf(checks::Space::Shared);
        site.memory = std::max(site.memory, site.execution);
    }
    context.checks->call(Hook::Barrier, context.checks->addSite(site), {});
}

void noteBinding(Context& context, const Variable& variable, uint32_t set, const BindingLayout& layout) {
    if (!context.checks || layout.kind != SetKind::Pooled || layout.type == VK_DESCRIPTOR_TYPE_MUTABLE_EXT)
        return;
    const bool isDynamic = layout.type == VK_DESCRIPTOR_TYPE_STORAGE_BUFFER_DYNAMIC;
    context.checks->bindings[&variable] = {set, layout.offset, layout.count,
                                           isDynamic ? layout.dynamicIndex : UINT32_MAX,
                                           variable.storageClass == spv::StorageClassUniformConstant};
}

ir::Pointer viewOfDescriptor(Context& context, ir::Pointer descriptor) {
    if (!context.checks)
        return descriptor;
    static_assert(checks::ViewUse::viewOffset == 0);
    const ir::Mask isTagged = (descriptor & checks::ViewUse::tag) != 0;
    const ir::Pointer use = descriptor - checks::ViewUse::tag;
    return select(isTagged, ir::load<ir::Pointer>(use, 0U, {ir::Memory::Invariant, isTagged & (use != 0)}), descriptor);
}

ir::UInt noteTexel(Context& context, const sampler::Operation& operation, const sampler::Operands& operands,
                   ir::Pointer descriptor, const Variable* variable, bool isInputAttachment) {
    using sampler::Method;
    const Method method = operation.method;
    if (!context.checks || method > Method::Address || operation.givesResidency)
        return {};
    Instrumentation& checks = *context.checks;
    const bool samples = method == Method::Sample || method == Method::Gather;
    if (method >= Method::Write)
        noteWritten(checks, variable);
    const uint32_t index = checks.addSite({
        .kind = method == Method::Write ? Site::Kind::Write : Site::Kind::Read,
        .space = operation.dimension == sampler::Dimension::Buffer ? checks::Space::Buffer : checks::Space::Image,
        .reading = isInputAttachment   ? checks::Reading::InputAttachment
                   : operation.storage ? checks::Reading::Storage
                                       : checks::Reading::Sampled,
        .isCoherent = operation.coherent,
        .isInterlocked = checks.isInInterlock,
        .onlyNamesTexel = method == Method::Address,
        .subject = checks.subjectOf(variable),
        .detail = checks.addText(memoryAdvice),
    });

    sampler::Operation locating = operation;
    sampler::Operands place = operands;
    locating.method = samples ? method : Method::Fetch;
    locating.givesAddress = true;
    place.texel = {};
    place.reference = {};
    const std::array<ir::UInt, 4> address = callImageImport(locating, place);

    ir::UInt coordinates = 0U;
    for (const ir::UInt coordinate : operands.coordinates)
        if (followsDefinedness(context) && coordinate.present())
            coordinates = max(coordinates, markOf(coordinate.value) & ~ir::markOfCopy);
    // The format may have no more than the first component.
    const ir::UInt stored =
        method == Method::Write && followsDefinedness(context) ? markOf(operands.texel[0].value) : ir::UInt(0U);
    if (method >= Method::Write)
        noteUse(context, coordinates, "the place of a write to an image");
    noteUse(context, ifComputed(stored), storedResult);

    const ir::Pointer sampler =
        !samples ? ir::Pointer(0) : select(operands.sampler == 0, checks::Frame::missingSampler, operands.sampler);
    std::vector arguments{descriptor.value, sampler.value,    address[0].value,
                          address[1].value, address[2].value, (stored & ir::markOfCopy).value};
    for (uint32_t word = 0; method == Method::Write && word < 4; ++word)
        arguments.push_back(operands.texel[word].value);
    const ir::UInt undefined(checks.call(Hook::Texel, index, arguments, {ir::Type::I32})[0]);
    if (!followsDefinedness(context) || method >= Method::Write)
        return {};
    const uint32_t mark = checks::markOfSite(index) & (samples ? ~ir::markOfCopy : ~0U);
    return max(coordinates, select(undefined != 0U, ir::UInt(mark), 0U));
}

} // namespace extrema::shader
