// SPIR-V's structured control flow, as the IR's Block, Loop, If and Break.
//
//   selection   Block { If { ... } Else { ... } }
//   loop        Loop { Block { header and body } continue construct }
//   switch      Block { If { Block { case } } If { Block { case } } ... }
//   call        Block { body }
//
// A branch to a merge block, a continue target or the next case is a Break out of the matching Block, unless it stands
// at the end of that Block anyway. Lanes meet again at each End, which is maximal reconvergence.
#include "shader/translate/control_flow.hpp"

#include <algorithm>
#include <utility>

#include "base/settings.hpp"
#include "shader/checks/definedness.hpp"
#include "shader/operations/operations.hpp"
#include "shader/rays/instructions.hpp"
#include "shader/spirv/limits.hpp"
#include "shader/spirv/scalar.hpp"
#include "shader/translate/block_order.hpp"

namespace extrema::shader {

namespace {

constexpr uint32_t noBlock = ~0U;

/// The case being emitted.
struct OpenCase {
    ir::Label label;
    uint32_t next = noBlock; ///< The case that it falls through to.
};

struct BlockState {
    enum class Role : uint8_t { Inline, Exit, Case, LoopHeader };

    Role role = Role::Inline;
    bool emitted = false;
    bool reached = false;
    ir::Label exit;               ///< Of an Exit: what a branch to it breaks out of.
    OpenCase* openCase = nullptr; ///< Of a Case: the one of its switch that may fall through to it.
    ir::Mask condition;           ///< Of a Case: the lanes that enter it.
    std::span<std::span<Cell>> phis;
};

using Role = BlockState::Role;

/// What all the inlined calls of an entry point share.
struct Invocation {
    ir::Label end;
    uint32_t nesting = 0;
};

class Nested {
public:
    explicit Nested(Invocation& invocation) : nesting_(invocation.nesting) {
        if (nesting_ > limits::controlNesting)
            refuse("control flow is nested deeper than the limit of %u", limits::controlNesting);
        ++nesting_;
    }
    ~Nested() { --nesting_; }
    Nested(const Nested&) = delete;
    Nested& operator=(const Nested&) = delete;

private:
    uint32_t& nesting_;
};

/// One inlined copy of a function. Blocks are named by their index in it.
class Activation {
public:
    Activation(Context& context, Invocation& invocation, const Function& function)
        : context_(context), flow_(context.flow), invocation_(invocation), function_(function),
          states_(function.blockCount) {}

    /// Emits the body, and returns the result.
    Object run() {
        const Nested nested(invocation_);
        const Type& resultType = context_.type(function_.definition[1]);
        result_ = {Object::Kind::Zero, &resultType};
        if (returnsOnlyAtEnd(context_.module, function_)) {
            emitSequence(0, noBlock);
            return result_;
        }
        resultCells_ = context_.allocateCells(resultType);
        returnLabel_ = flow_.beginBlock();
        emitSequence(0, noBlock);
        flow_.end();
        return {Object::Kind::Value, &resultType, read(resultCells_)};
    }

private:
    const Block& block(uint32_t index) const { return context_.module.block(function_, index); }
    uint32_t indexOf(uint32_t label) const { return context_.module.blockIndex(function_, label); }

    Values read(std::span<Cell> cells) {
        const Values values = context_.allocate(static_cast<uint32_t>(cells.size()));
        for (uint32_t index = 0; index < values.size(); ++index)
            values[index] = flow_.read(cells[index]);
        return values;
    }

    void write(std::span<Cell> cells, Values values) {
        context_.charge(cells.size());
        for (uint32_t index = 0; index < cells.size(); ++index)
            flow_.write(cells[index], values[index]);
    }

    /// Emits blocks from `index` on, until control leaves. Reaching `last` needs no Break.
    void emitSequence(uint32_t index, uint32_t last) {
        while (index != noBlock) {
            const Instruction merge = block(index).merge;
            const bool isLoop = merge && merge.opcode() == spv::OpLoopMerge;
            index = isLoop ? emitLoop(index, last) : emitBlock(index, last);
        }
    }

    /// Goes to a block: returns it if it is to be emitted here, and otherwise leaves for it.
    uint32_t follow(uint32_t target, uint32_t last) {
        BlockState& state = states_[target];
        if (state.role == Role::Inline)
            return target;
        state.reached = true;
        if (target != last)
            leave(target, true);
        return noBlock;
    }

    void leave(uint32_t target, ir::Mask condition) {
        BlockState& state = states_[target];
        require(state.role != Role::LoopHeader, "a back edge does not come from the end of the continue construct");
        state.reached = true;
        if (state.role == Role::Exit)
            return flow_.breakIf(state.exit, condition);
        require(state.openCase->next == noBlock || state.openCase->next == target,
                "a case falls through to two others");
        state.openCase->next = target;
        flow_.breakIf(state.openCase->label, condition);
    }

    /// Sets the target's phis for an edge. They are read only on arrival, so lanes that go elsewhere may set them too.
    void setPhis(uint32_t from, uint32_t target) {
        const std::span<const Instruction> phis = context_.module.phis(block(target));
        BlockState& state = states_[target];
        if (state.phis.empty())
            state.phis = context_.allocateArray<std::span<Cell>>(static_cast<uint32_t>(phis.size()));
        const Instruction branch = context_.current;
        for (uint32_t index = 0; index < phis.size(); ++index) {
            const Instruction phi = context_.current = phis[index];
            if (state.phis[index].empty())
                state.phis[index] = context_.allocateCells(context_.type(phi[1]));
            uint32_t word = 3;
            while (phi[word + 1] != block(from).label)
                word += 2;
            context_.charge(1 + word / 256);
            write(state.phis[index], context_.values(phi[word]));
        }
        context_.current = branch;
    }

    void emitInstructions(uint32_t index) {
        BlockState& state = states_[index];
        require(!state.emitted, "control flow is not structured");
        state.emitted = true;
        uint32_t nextPhi = 0;
        const Block& body = block(index);
        for (Instruction instruction = body.first; instruction != body.terminator; instruction = instruction.next()) {
            context_.current = instruction;
            switch (instruction.opcode()) {
            case spv::OpPhi:
                require(nextPhi < state.phis.size(), "no branch leads to its block");
                context_.defineResult(instruction, read(state.phis[nextPhi++]));
                break;
            case spv::OpFunctionCall: emitCall(instruction); break;
            case spv::OpReportIntersectionKHR:
                flow_.breakIf(invocation_.end, reportIntersection(context_, instruction));
                break;
            case spv::OpSelectionMerge:
            case spv::OpLoopMerge: break;
            default: translateInstruction(context_, instruction);
            }
        }
        context_.current = body.terminator;
    }

    /// Returns the block to go on with.
    uint32_t emitBlock(uint32_t index, uint32_t last) {
        emitInstructions(index);
        const Instruction terminator = block(index).terminator;
        const Instruction merge = block(index).merge;
        const bool isSelection = merge && merge.opcode() == spv::OpSelectionMerge;
        if (merge && !isSelection)
            pollForCancellation();
        if (followsDefinedness(context_) &&
            (terminator.opcode() == spv::OpBranchConditional || terminator.opcode() == spv::OpSwitch))
            noteUse(context_, context_.scalar(terminator[1]), "a branch");
        switch (terminator.opcode()) {
        case spv::OpBranch: {
            const uint32_t target = indexOf(terminator[1]);
            setPhis(index, target);
            return follow(target, last);
        }
        case spv::OpBranchConditional:
            return isSelection ? emitSelection(index, last) : emitConditionalExit(index, last);
        case spv::OpSwitch: require(isSelection, "it has no OpSelectionMerge"); return emitSelection(index, last);
        case spv::OpReturn:
        case spv::OpReturnValue: emitReturn(terminator); break;
        case spv::OpIgnoreIntersectionKHR:
        case spv::OpTerminateRayKHR:
        case spv::OpEmitMeshTasksEXT:
            translateInstruction(context_, terminator);
            flow_.breakIf(invocation_.end);
            break;
        case spv::OpKill:
        case spv::OpTerminateInvocation:
            demote(context_);
            flow_.breakIf(invocation_.end);
            break;
        default:
            // Lanes that do reach an OpUnreachable must not spin in a loop around it.
            if (returnLabel_)
                flow_.breakIf(*returnLabel_);
        }
        return noBlock;
    }

    void emitReturn(Instruction terminator) {
        const bool hasValue = terminator.opcode() == spv::OpReturnValue;
        if (!returnLabel_) {
            if (hasValue)
                result_ = context_.object(terminator[1]);
            return;
        }
        if (hasValue)
            write(resultCells_, context_.values(terminator[1]));
        flow_.breakIf(*returnLabel_);
    }

    /// The two targets of a conditional branch. They are equal if only one can be taken.
    std::pair<uint32_t, uint32_t> targetsOf(Instruction branch, ir::Mask condition) {
        const std::optional<uint64_t> known = context_.constantBits(condition.value);
        return {indexOf(branch[known == 0 ? 3 : 2]), indexOf(branch[known == 1 ? 2 : 3])};
    }

    /// A conditional branch that heads no selection: at least one side leaves the construct.
    uint32_t emitConditionalExit(uint32_t index, uint32_t last) {
        const Instruction branch = block(index).terminator;
        ir::Mask condition(context_.scalar(branch[1]));
        auto [leaving, staying] = targetsOf(branch, condition);
        setPhis(index, staying);
        if (leaving == staying)
            return follow(staying, last);
        setPhis(index, leaving);
        if (states_[leaving].role == Role::Inline || (leaving == last && states_[staying].role != Role::Inline)) {
            std::swap(leaving, staying);
            condition = !condition;
        }
        if (states_[leaving].role == Role::Exit || states_[leaving].role == Role::Case) {
            leave(leaving, condition);
            return follow(staying, last);
        }
        // Such as a loop header that chooses between two parts of the body.
        const Nested nested(invocation_);
        flow_.beginIf(condition);
        emitSequence(follow(leaving, last), last);
        flow_.beginElse();
        emitSequence(follow(staying, last), last);
        flow_.end();
        return noBlock;
    }

    /// Makes branches to `target` break out of `label` while `body` runs, and tells whether any was taken.
    bool withExit(uint32_t target, ir::Label label, FunctionRef<void()> body) {
        BlockState& state = states_[target];
        const BlockState outer = state;
        state.role = Role::Exit;
        state.exit = label;
        state.reached = false;
        body();
        state.role = outer.role;
        state.exit = outer.exit;
        return std::exchange(state.reached, outer.reached);
    }

    uint32_t emitSelection(uint32_t header, uint32_t last) {
        const Nested nested(invocation_);
        const uint32_t merge = indexOf(block(header).merge[1]);
        const bool isSwitch = block(header).terminator.opcode() == spv::OpSwitch;
        const bool merges =
            withExit(merge, flow_.beginBlock(), [&] { isSwitch ? emitSwitch(header, merge) : emitIf(header, merge); });
        flow_.end();
        return merges ? follow(merge, last) : noBlock;
    }

    void emitIf(uint32_t header, uint32_t merge) {
        const Instruction branch = block(header).terminator;
        const ir::Mask condition(context_.scalar(branch[1]));
        const auto [ifTrue, ifFalse] = targetsOf(branch, condition);
        setPhis(header, ifTrue);
        if (ifTrue == ifFalse)
            return emitSequence(follow(ifTrue, merge), merge);
        setPhis(header, ifFalse);
        flow_.beginIf(condition);
        emitSequence(follow(ifTrue, merge), merge);
        if (ifFalse != merge)
            flow_.beginElse();
        emitSequence(follow(ifFalse, merge), merge);
        flow_.end();
    }

    /// The distinct targets of a switch, each with the lanes that choose it.
    std::vector<std::pair<uint32_t, ir::Mask>> chooseTargets(Instruction instruction) {
        const Type& type = context_.typeOf(instruction[1]);
        require(type.is(Type::Kind::Int), "the selector is not an integer");
        const ir::Value selector = context_.scalar(instruction[1]);
        std::vector<std::pair<uint32_t, ir::Mask>> cases;
        ir::Mask matched = false;
        forEachCase(instruction, type.width, [&](uint64_t literal, uint32_t label) {
            const ir::Mask match(ir::emit(ir::Op::Eq, selector, constantOf(type, literal)));
            cases.emplace_back(indexOf(label), match);
            matched = matched | match;
        });
        cases.emplace_back(indexOf(instruction[2]), !matched);
        context_.charge(cases.size());

        if (order_.empty())
            order_ = postOrder(context_, function_);
        std::ranges::sort(cases, std::greater(),
                          [&](const auto& each) { return std::pair(order_[each.first], each.second.value.id); });
        std::vector<std::pair<uint32_t, ir::Mask>> targets;
        for (const auto& each : cases) {
            if (!targets.empty() && targets.back().first == each.first)
                targets.back().second = targets.back().second | each.second;
            else
                targets.push_back(each);
        }
        return targets;
    }

    void emitSwitch(uint32_t header, uint32_t merge) {
        OpenCase open;
        std::vector<uint32_t> cases;
        for (const auto& [target, condition] : chooseTargets(block(header).terminator)) {
            setPhis(header, target);
            BlockState& state = states_[target];
            if (state.role == Role::Inline) {
                state.role = Role::Case;
                state.openCase = &open;
                state.condition = condition;
                cases.push_back(target);
            } else if (target != merge) {
                leave(target, condition);
            } else {
                state.reached |= context_.constantBits(condition.value) != 0;
            }
        }
        for (const uint32_t target : cases) {
            states_[target].role = Role::Inline;
            const ir::Mask condition = states_[target].condition;
            if (context_.constantBits(condition.value) == 0)
                continue;
            flow_.beginIf(condition);
            open = {flow_.beginBlock()};
            emitSequence(target, noBlock);
            flow_.end();
            flow_.end();
            // The lanes that entered this case and did not break are those that fall through.
            if (open.next != noBlock)
                states_[open.next].condition = states_[open.next].condition | condition;
        }
    }

    uint32_t emitLoop(uint32_t header, uint32_t last) {
        const Nested nested(invocation_);
        context_.current = block(header).merge;
        const uint32_t merge = indexOf(block(header).merge[1]);
        const uint32_t continueTarget = indexOf(block(header).merge[2]);
        const ir::Label loop = flow_.beginLoop();
        const bool merges = withExit(merge, loop, [&] {
            const auto emitBody = [&] { emitSequence(emitBlock(header, continueTarget), continueTarget); };
            states_[header].role = Role::LoopHeader;
            const bool continues = withExit(continueTarget, flow_.beginBlock(), emitBody);
            flow_.end();
            if (continues)
                emitSequence(follow(continueTarget, header), header);
            else
                flow_.breakIf(loop);
            states_[header].role = Role::Inline;
        });
        flow_.end();
        return merges ? follow(merge, last) : noBlock;
    }

    /// At the end of a loop's header, where the source line is the loop's own.
    void pollForCancellation() {
        if (settings().timeoutSeconds <= 0)
            return;
        const auto flag = ir::loadConstant<ir::Pointer>(context_.resources, offsetof(Resources, cancelled));
        ir::ifThen(ir::load<ir::UInt>(flag, 0U, {ir::Memory::Coherent}) != 0U, [&] {
            const std::string line = context_.describeSourceLine();
            std::vector<std::string>& sites = context_.translation.sites;
            const auto [site, isNew] = context_.siteOfInstruction.try_emplace({context_.current.words(), "loop"},
                                                                              static_cast<uint32_t>(sites.size()));
            if (isNew)
                sites.push_back(line.empty() ? line : " in the loop at " + line);
            callImport(Import::Stop, site->second, {}, {});
            ir::emit(ir::Op::Abandon);
        });
    }

    void emitCall(Instruction call) {
        const Function& callee = context_.module.function(call[3]);
        uint32_t word = 4;
        for (Instruction each = callee.definition.next(); each.opcode() != spv::OpLabel; each = each.next())
            if (each.opcode() == spv::OpFunctionParameter)
                context_.define(each[2], context_.object(call[word++]));
        const Context::SourceLine line = context_.sourceLine;
        Object result;
        flow_.call([&] { result = Activation(context_, invocation_, callee).run(); });
        context_.current = call;
        context_.sourceLine = line;
        context_.define(call[2], result);
    }

    Context& context_;
    Flow& flow_;
    Invocation& invocation_;
    const Function& function_;
    std::vector<BlockState> states_;
    std::vector<uint32_t> order_;
    std::optional<ir::Label> returnLabel_;
    std::span<Cell> resultCells_;
    Object result_;
};

} // namespace

void translateEntryFunction(Context& context, const Function& function) {
    context.current = function.definition;
    Invocation invocation;
    const bool mayEndEarly =
        context.module.terminatesInvocations || context.isStage(VK_SHADER_STAGE_INTERSECTION_BIT_KHR);
    if (mayEndEarly)
        invocation.end = context.flow.beginBlock();
    context.flow.call([&] { Activation(context, invocation, function).run(); });
    if (mayEndEarly)
        context.flow.end();
}

} // namespace extrema::shader
