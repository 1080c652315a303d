#include "shader/spirv/module.hpp"

#include <spirv/unified1/NonSemanticShaderDebugInfo100.h>

#include "shader/spirv/capabilities.hpp"
#include "shader/spirv/limits.hpp"

namespace extrema::shader {

namespace {

constexpr uint32_t headerWords = 5;

void checkHeader(std::span<const uint32_t> code) {
    require(code.size() >= headerWords, "the module is shorter than its header");
    if (code.size_bytes() > limits::moduleBytes)
        refuse("the module is larger than the limit of %u MiB", limits::moduleBytes >> 20);
    require(code[0] == spv::MagicNumber, "the module does not begin with the magic number");
    if (code[1] < 0x10000 || code[1] > 0x10600)
        refuse("version %u.%u is not supported", code[1] >> 16, (code[1] >> 8) & 0xff);
    if (code[3] > limits::idBound)
        refuse("the id bound %u is above the limit of %u", code[3], limits::idBound);
}

InstructionSet instructionSetNamed(std::string_view name) {
    if (name == "GLSL.std.450")
        return InstructionSet::Glsl;
    if (name == "NonSemantic.Shader.DebugInfo.100")
        return InstructionSet::DebugInfo;
    if (name.starts_with("NonSemantic.") || name == "OpenCL.DebugInfo.100" || name == "DebugInfo")
        return InstructionSet::NonSemantic;
    return InstructionSet::Unknown;
}

bool definesConstant(uint32_t opcode) {
    return (opcode >= spv::OpConstantTrue && opcode <= spv::OpSpecConstantOp) ||
           opcode == newer::OpConstantCompositeReplicate || opcode == newer::OpSpecConstantCompositeReplicate ||
           opcode == newer::OpConstantSizeOf;
}

} // namespace

Module::Module(std::span<const uint32_t> code, Arena& arena, Instruction& current) : arena_(arena), current_(current) {
    checkHeader(code);
    ids_.resize(code[3]);
    for (size_t position = headerWords; position < code.size(); position += current.size()) {
        current = Instruction(&code[position]);
        require(current.size() != 0, "its word count is zero");
        require(current.size() <= code.size() - position, "it runs past the end of the module");
        if (inFunction_)
            readInFunction(current);
        else
            readGlobal(current);
    }
    require(!inFunction_, "the module ends inside a function");

    std::vector<bool> visited(functions_.size());
    for (const Function& function : functions_)
        inheritUsageFromCallees(function, 0, visited);
    current = {};
}

const Module::Id& Module::find(uint32_t id) const {
    static constexpr Id plain;
    checkId(id);
    return ids_[id] != nullptr ? *ids_[id] : plain;
}

Module::Id& Module::touch(uint32_t id) {
    checkId(id);
    if (ids_[id] == nullptr)
        ids_[id] = arena_.make<Id>();
    return *ids_[id];
}

const Decorations& Module::decorations(uint32_t id) const {
    static constexpr Decorations undecorated;
    const Decorations* found = find(id).decorations;
    return found != nullptr ? *found : undecorated;
}

Usage Module::usage(uint32_t variable) const {
    return find(variable).usage;
}

std::string_view Module::text(uint32_t id) const {
    const Instruction string = find(id).string;
    return string ? string.string(2) : std::string_view();
}

const Function& Module::function(uint32_t id) const {
    const uint32_t index = find(id).function;
    if (index == none || functions_[index].blockCount == 0)
        refuse("%%%u is not a function with a body", id);
    return functions_[index];
}

uint32_t Module::blockIndex(const Function& function, uint32_t label) const {
    if (!isBlockOf(function, label))
        refuse("%%%u is not a block of this function", label);
    return find(label).block - function.firstBlock;
}

bool Module::isNonSemantic(Instruction instruction) const {
    if (instruction.opcode() != spv::OpExtInst && instruction.opcode() != newer::OpExtInstWithForwardRefs)
        return false;
    const InstructionSet set = instructionSet(instruction[3]);
    return set == InstructionSet::NonSemantic || set == InstructionSet::DebugInfo;
}

void Module::readGlobal(Instruction instruction) {
    switch (instruction.opcode()) {
    case spv::OpNop:
    case spv::OpSource:
    case spv::OpSourceContinued:
    case spv::OpSourceExtension:
    case spv::OpName:
    case spv::OpMemberName:
    case spv::OpModuleProcessed:
    case spv::OpLine:
    case spv::OpNoLine:
    case spv::OpExtension:
    case spv::OpDecorationGroup:
    case spv::OpDecorateString:
    case spv::OpMemberDecorateString: break;
    case spv::OpCapability:
        if (!isSupportedCapability(instruction[1]))
            refuse("capability %u is not supported", instruction[1]);
        hasUntypedPointers |=
            instruction[1] == newer::CapabilityUntypedPointers || instruction[1] == newer::CapabilityDescriptorHeap;
        break;
    case spv::OpMemoryModel:
        require(instruction[1] == spv::AddressingModelLogical ||
                    instruction[1] == spv::AddressingModelPhysicalStorageBuffer64,
                "the addressing model is not supported");
        hasVulkanMemoryModel = instruction[2] == spv::MemoryModelVulkan;
        break;
    case spv::OpString: touch(instruction[1]).string = instruction; break;
    case spv::OpExtInstImport: touch(instruction[1]).instructionSet = instructionSetNamed(instruction.string(2)); break;
    case spv::OpEntryPoint: entryPoints.push_back(instruction); break;
    case spv::OpExecutionMode:
    case spv::OpExecutionModeId: executionModes.push_back(instruction); break;
    case spv::OpDecorate:
    case spv::OpDecorateId:
    case spv::OpMemberDecorate:
    case newer::OpMemberDecorateId:
    case spv::OpGroupDecorate:
    case spv::OpGroupMemberDecorate: readAnnotation(instruction); break;
    case spv::OpFunction:
        touch(instruction[2]).function = static_cast<uint32_t>(functions_.size());
        functions_.push_back({.definition = instruction,
                              .firstBlock = static_cast<uint32_t>(blocks_.size()),
                              .firstCall = static_cast<uint32_t>(calls_.size())});
        inFunction_ = true;
        break;
    default:
        if (definesConstant(instruction.opcode()))
            touch(instruction[2]).isConstant = true;
        if (instruction.opcode() == newer::OpConstantSizeOf)
            touch(instruction[2]).isDescriptorSize = true;
        if (!isNonSemantic(instruction))
            declarations.push_back(instruction);
        else if (instructionSet(instruction[3]) == InstructionSet::DebugInfo &&
                 instruction[4] == NonSemanticShaderDebugInfo100DebugSource)
            touch(instruction[2]).string = find(instruction[5]).string;
    }
}

void Module::readAnnotation(Instruction instruction) {
    const auto optional = [&](uint32_t index) { return index < instruction.size() ? instruction[index] : 0; };
    if (instruction.opcode() == spv::OpDecorate || instruction.opcode() == spv::OpDecorateId)
        return annotate(instruction[1], {Decorations::absent, instruction[2], optional(3)});
    if (instruction.opcode() == spv::OpMemberDecorate || instruction.opcode() == newer::OpMemberDecorateId)
        return annotate(instruction[1], {instruction[2], instruction[3], optional(4)});

    const bool onMembers = instruction.opcode() == spv::OpGroupMemberDecorate;
    const Annotation* const group = annotations(instruction[1]);
    for (uint32_t word = 2; word < instruction.size(); word += onMembers ? 2 : 1) {
        const uint32_t member = onMembers ? instruction[word + 1] : Decorations::absent;
        for (const Annotation* each = group; each != nullptr; each = each->next)
            annotate(instruction[word], {member, each->decoration, each->operand});
    }
}

void Module::annotate(uint32_t target, Annotation annotation) {
    if (++annotationCount_ > limits::idBound)
        refuse("the module is over the limit of %u decorations", limits::idBound);
    Id& id = touch(target);
    annotation.next = id.annotations;
    id.annotations = arena_.make<Annotation>(annotation);
    hasInvariant |= annotation.decoration == spv::DecorationInvariant;
    hasCoherent |= annotation.decoration == spv::DecorationCoherent || annotation.decoration == spv::DecorationVolatile;
    if (annotation.member != Decorations::absent)
        return;
    if (id.decorations == nullptr)
        id.decorations = arena_.make<Decorations>();
    id.decorations->apply(annotation.decoration, annotation.operand);
}

void Module::resolveLayoutIds(uint32_t type, FunctionRef<uint32_t(uint32_t id)> constant) {
    for (const Annotation* each = annotations(type); each != nullptr; each = each->next) {
        if (each->decoration == newer::DecorationArrayStrideId)
            annotate(type, {each->member, spv::DecorationArrayStride, constant(each->operand)});
        else if (each->decoration == newer::DecorationOffsetId)
            annotate(type, {each->member, spv::DecorationOffset, constant(each->operand)});
    }
}

void Module::readInFunction(Instruction instruction) {
    Function& function = functions_.back();
    ++function.instructionCount;
    if (inBlock_)
        return readInBlock(instruction, function, blocks_.back());
    switch (instruction.opcode()) {
    case spv::OpLine:
    case spv::OpNoLine: break;
    case spv::OpFunctionParameter: require(function.blockCount == 0, "it follows a block"); break;
    case spv::OpFunctionEnd: inFunction_ = false; break;
    case spv::OpLabel:
        require(find(instruction[1]).block == none, "the label is defined twice");
        touch(instruction[1]).block = static_cast<uint32_t>(blocks_.size());
        blocks_.push_back(
            {.label = instruction[1], .firstPhi = static_cast<uint32_t>(phis_.size()), .first = instruction.next()});
        ++function.blockCount;
        inBlock_ = true;
        break;
    default: require(isNonSemantic(instruction), "it stands outside a block");
    }
}

void Module::readInBlock(Instruction instruction, Function& function, Block& block) {
    switch (instruction.opcode()) {
    case spv::OpLabel:
    case spv::OpFunctionEnd: refuse("the block before it has no terminator");
    case spv::OpPhi:
        phis_.push_back(instruction);
        ++block.phiCount;
        return;
    case spv::OpSelectionMerge:
    case spv::OpLoopMerge: block.merge = instruction; return;
    case spv::OpFunctionCall:
        calls_.push_back(instruction);
        ++function.callCount;
        return;
    case spv::OpReturn:
    case spv::OpReturnValue: ++function.returnCount; break;
    case spv::OpEmitMeshTasksEXT:
    case spv::OpKill:
    case spv::OpIgnoreIntersectionKHR:
    case spv::OpTerminateRayKHR:
    case spv::OpTerminateInvocation: terminatesInvocations = true; break;
    case spv::OpBranch:
    case spv::OpBranchConditional:
    case spv::OpSwitch:
    case spv::OpUnreachable: break;
    default: return notePointerUse(instruction);
    }
    block.terminator = instruction;
    inBlock_ = false;
}

uint32_t Module::rootOf(uint32_t pointer) const {
    const uint32_t root = find(pointer).root;
    return root != 0 ? root : pointer;
}

void Module::notePointerUse(Instruction instruction) {
    switch (instruction.opcode()) {
    case spv::OpAccessChain:
    case spv::OpInBoundsAccessChain:
    case spv::OpCopyObject: {
        const uint32_t root = rootOf(instruction[3]);
        touch(instruction[2]).root = root;
        for (uint32_t word = 4; word < instruction.size(); ++word)
            if (!find(instruction[word]).isConstant)
                touch(root).usage.dynamicallyIndexed = true;
        break;
    }
    case spv::OpStore: {
        const uint32_t root = rootOf(instruction[1]);
        Usage& usage = touch(root).usage;
        usage.escapes |= usage.onlyValue != 0 || root != instruction[1];
        usage.onlyValue = instruction[2];
        break;
    }
    case spv::OpCopyMemory: touch(rootOf(instruction[1])).usage.escapes = true; break;
    case spv::OpExtInst:
        if (instructionSet(instruction[3]) == InstructionSet::Glsl &&
            (instruction[4] == GLSLstd450Modf || instruction[4] == GLSLstd450Frexp))
            touch(rootOf(instruction[6])).usage.escapes = true;
        break;
    default: break;
    }
}

void Module::inheritUsageFromCallees(const Function& caller, uint32_t depth, std::vector<bool>& visited) {
    const auto index = static_cast<size_t>(&caller - functions_.data());
    if (visited[index])
        return;
    visited[index] = true;
    for (const Instruction call : std::span(calls_).subspan(caller.firstCall, caller.callCount)) {
        current_ = call;
        if (depth >= limits::controlNesting)
            refuse("calls are nested deeper than the limit of %u", limits::controlNesting);
        const Function& callee = function(call[3]);
        inheritUsageFromCallees(callee, depth + 1, visited);
        current_ = call;
        Instruction parameter = callee.definition.next();
        for (uint32_t word = 4; word < call.size(); ++word, parameter = parameter.next()) {
            while (parameter.opcode() == spv::OpLine || parameter.opcode() == spv::OpNoLine)
                parameter = parameter.next();
            require(parameter.opcode() == spv::OpFunctionParameter, "it has too many arguments");
            const Usage inner = usage(parameter[2]);
            Usage& outer = touch(rootOf(call[word])).usage;
            outer.dynamicallyIndexed |= inner.dynamicallyIndexed;
            outer.escapes |= inner.escapes || inner.onlyValue != 0;
        }
    }
}

void Module::checkInlinedSize(const Function& entry) const {
    std::vector<uint64_t> sizes(functions_.size());
    measure(entry, 0, sizes);
}

uint64_t Module::measure(const Function& caller, uint32_t depth, std::vector<uint64_t>& sizes) const {
    constexpr uint64_t beingMeasured = ~uint64_t{0};
    uint64_t& known = sizes[static_cast<size_t>(&caller - functions_.data())];
    require(known != beingMeasured, "the function calls itself, and Vulkan allows no recursion");
    if (known != 0)
        return known;
    if (depth > limits::controlNesting)
        refuse("calls are nested deeper than the limit of %u", limits::controlNesting);
    known = beingMeasured;
    uint64_t size = caller.instructionCount;
    for (const Instruction call : std::span(calls_).subspan(caller.firstCall, caller.callCount)) {
        current_ = call;
        size += measure(function(call[3]), depth + 1, sizes);
    }
    current_ = caller.definition;
    if (size > limits::inlinedInstructions)
        refuse("with its calls inlined, the function is over the limit of %u instructions",
               limits::inlinedInstructions);
    return known = size;
}

} // namespace extrema::shader
