#include "checks/races/ordering.hpp"

#include <algorithm>
#include <utility>

#include "checks/command.hpp"

namespace extrema::checks {
namespace {

// Past either limit, an access that has been released is taken to be ordered.
constexpr size_t maxNodes = 1 << 21;
constexpr uint32_t maxSearchSteps = 512;

} // namespace

bool Ordering::restart() {
    groups_.clear();
    switches_.clear();
    invocations_.clear();
    nodes_.resize(1);
    if (!sequences_.empty())
        sequences_ = {};
    current_ = noGroup;
    if (++now_ < 1U << 31)
        return false;
    now_ = 1;
    workgroup_ = {};
    subgroups_ = {};
    return true;
}

void Ordering::enter(Frame& frame) {
    const ShaderSites::Facts& facts = frame.shader->facts;
    frame.group = facts.hasWorkgroups && frame.instance != 0 ? current_ : noGroup;
    if (frame.group == noGroup && facts.hasWorkgroups)
        switchTo(frame);
    if (facts.hasAtomics)
        frame.known = frame.seen = frame.toRelease = {};
}

void Ordering::switchTo(Frame& frame) {
    const ShaderSites& shader = *frame.shader;
    since_ = ++now_;
    if (frame.group == noGroup) {
        frame.group = static_cast<uint32_t>(groups_.size());
        groups_.push_back({&shader, shader.facts.hasWorkgroups ? frame.invocation(0) : invocations_.size(), now_});
        for (uint32_t lane = 0; !shader.facts.hasWorkgroups && lane < shader.facts.lanes; ++lane)
            invocations_.push_back(frame.invocation(lane));
        workgroup_ = arriving_ = {};
        const uint32_t invocations = std::max(shader.invocations(), shader.facts.lanes);
        std::fill_n(subgroups_.begin(), (invocations - 1) / shader.facts.subgroupSize + 1, Marks{});
    }
    current_ = frame.group;
    switches_.emplace_back(now_, current_);
}

uint32_t Ordering::groupIndexOf(const Record& record) const {
    return std::prev(std::ranges::upper_bound(switches_, record.time, {}, &std::pair<Time, uint32_t>::first))->second;
}

uint64_t Ordering::invocationOf(const Record& record) const {
    const Group& group = groupOf(record);
    return group.shader->facts.hasWorkgroups ? group.first + record.local : invocations_[group.first + record.local];
}

Ordering::NodeId Ordering::add(const Node& node) {
    if (nodes_.size() == maxNodes)
        return node.first;
    nodes_.push_back(node);
    return static_cast<NodeId>(nodes_.size() - 1);
}

Ordering::NodeId Ordering::join(NodeId first, NodeId second) {
    if (first == 0 || second == 0 || first == second)
        return std::max(first, second);
    // An invocation that spins acquires the same again and again.
    if (nodes_[first].time == 0 && !nodes_[first].isNarrow && nodes_[first].second == second)
        return first;
    return add({first, second, std::max(nodes_[first].latest, nodes_[second].latest)});
}

Ordering::NodeId Ordering::acquired(NodeId node, const Site& site) {
    return node == 0 || site.memory == Scope::Device ? node : add({node, 0, nodes_[node].latest, current_, true});
}

Ordering::NodeId Ordering::knownTo(const Frame& frame, uint32_t lane) {
    const Marks& subgroup = subgroups_[frame.localIndex(lane) / frame.shader->facts.subgroupSize];
    return join(join(frame.known[lane], subgroup.known), workgroup_.known);
}

Ordering::NodeId Ordering::release(const Frame& frame, const Site& site, uint32_t lane, uint8_t spaces) {
    const uint32_t local = frame.localIndex(lane);
    const NodeId known = knownTo(frame, lane);
    groups_[current_].lastRelease = ++now_;
    return add({known, 0, now_, current_, site.memory != Scope::Device, now_,
                subgroups_[local / frame.shader->facts.subgroupSize].barrier, workgroup_.barrier,
                static_cast<uint16_t>(local), spaces});
}

void Ordering::passBarrier(Frame& frame, const Site& site, uint32_t lanes) {
    const ShaderSites::Facts& facts = frame.shader->facts;
    const auto fence = [&](Marks& marks) {
        for (uint32_t space = 0; space < spaceCount; ++space)
            if (((site.spaces >> space) & 1) != 0)
                marks.fences[space] = now_;
    };
    ++now_;
    if (site.memory >= Scope::Workgroup && facts.hasWorkgroups)
        fence(workgroup_);
    const bool waitsForWorkgroup = site.execution >= Scope::Workgroup && facts.hasWorkgroups;
    if (waitsForWorkgroup && !facts.hasAtomics)
        return;
    forEachLane(lanes, [&](uint32_t lane) {
        Marks& subgroup = subgroups_[frame.localIndex(lane) / facts.subgroupSize];
        if (site.memory >= Scope::Subgroup)
            fence(subgroup);
        if (site.execution != Scope::Invocation && !waitsForWorkgroup)
            subgroup.barrier = now_;
        if (!facts.hasAtomics)
            return;
        if (site.acquires && site.spaces != 0)
            frame.known[lane] = join(frame.known[lane], acquired(join(frame.seen[lane], workgroup_.seen), site));
        // The barrier of older GLSL releases shared memory, which must not hide a wider release before it.
        if (site.releases && site.spaces != 0 && !(waitsForWorkgroup && site.memory != Scope::Device))
            frame.toRelease[lane] = join(frame.toRelease[lane], release(frame, site, lane, site.spaces));
        if (site.execution == Scope::Invocation)
            return;
        Marks& all = waitsForWorkgroup ? arriving_ : subgroup;
        all.known = join(all.known, std::exchange(frame.known[lane], 0));
        all.seen = join(all.seen, frame.seen[lane]);
        all.toRelease = std::max(all.toRelease, frame.toRelease[lane]);
    });
}

void Ordering::completeBarrier() {
    workgroup_.barrier = ++now_;
    workgroup_.known = join(workgroup_.known, arriving_.known);
    workgroup_.seen = join(workgroup_.seen, arriving_.seen);
    // After a memory barrier in each invocation and then a control barrier, one of them may tell other workgroups.
    if (arriving_.toRelease != 0) {
        Node all =
            nodes_[nodes_[arriving_.toRelease].time != 0 ? arriving_.toRelease : nodes_[arriving_.toRelease].second];
        all.first = workgroup_.known;
        all.latest = all.time = all.workgroupBarrier = groups_[current_].lastRelease = now_;
        workgroup_.toRelease = add(all);
    }
    arriving_ = {};
}

void Ordering::passAtomic(Frame& frame, const Site& site, uint32_t lane, uint64_t address) {
    const auto found = sequences_.find(address);
    const NodeId before = found != sequences_.end() ? found->second : 0;
    if (site.kind != Site::Kind::Write && (site.acquires || !frame.shader->facts.statesOrderings))
        frame.known[lane] = join(frame.known[lane], acquired(before, site));
    else if (site.kind != Site::Kind::Write)
        frame.seen[lane] = join(frame.seen[lane], acquired(before, site));
    if (site.kind == Site::Kind::Read)
        return;
    const Marks& subgroup = subgroups_[frame.localIndex(lane) / frame.shader->facts.subgroupSize];
    NodeId own = join(join(frame.toRelease[lane], subgroup.toRelease), workgroup_.toRelease);
    if (site.releases)
        own = join(own, release(frame, site, lane, site.spaces | bitOf(site.space)));
    // A store begins a release sequence, and an update continues it.
    const NodeId after = site.kind == Site::Kind::Write ? own : join(before, own);
    if (after != before)
        sequences_[address] = after;
}

bool Ordering::isReleasedTo(const Record& record, uint32_t group, Space space, NodeId root) const {
    if (groups_[group].lastRelease <= record.time)
        return false;
    if (nodes_.size() == maxNodes)
        return true;
    struct Visit {
        NodeId node;
        uint32_t viewer; ///< The group that acquired it.
        bool isNarrow;
    };
    const uint32_t subgroupSize = groups_[group].shader->facts.subgroupSize;
    std::vector<Visit> stack{{root, current_, false}};
    for (uint32_t steps = 0; !stack.empty(); ++steps) {
        Visit at = stack.back();
        stack.pop_back();
        const Node& node = nodes_[at.node];
        if (node.latest <= record.time)
            continue;
        if (steps >= maxSearchSteps)
            return true;
        at.isNarrow = at.isNarrow || node.isNarrow;
        if (node.time == 0) {
            stack.push_back({node.first, at.viewer, at.isNarrow});
            stack.push_back({node.second, at.viewer, at.isNarrow});
        } else if (!at.isNarrow || node.group == at.viewer) {
            const Time until = record.local == node.local                   ? node.time
                               : (record.local ^ node.local) < subgroupSize ? node.subgroupBarrier
                                                                            : 0;
            if (node.group == group && record.time < std::max(until, node.workgroupBarrier) &&
                (!record.writes() || (node.spaces & bitOf(space)) != 0))
                return true;
            stack.push_back({node.first, node.group, false});
        }
    }
    return false;
}

Disorder Ordering::judgeWithinGroup(const Record& record, const Frame& frame, const Site& site, uint32_t lane) const {
    const ShaderSites& shader = *frame.shader;
    const Site& other = shader.sites[record.site];
    const uint32_t local = frame.localIndex(lane);
    const bool shareSubgroup = (record.local ^ local) < shader.facts.subgroupSize;
    if (isOrderedInGroup(record, frame, local, site.space) ||
        (shareSubgroup && (site.isCollective || other.isCollective)))
        return Disorder::None;
    if (site.isAtomic && other.isAtomic) {
        const Scope needed = shareSubgroup                ? Scope::Subgroup
                             : shader.facts.hasWorkgroups ? Scope::Workgroup
                                                          : Scope::Device;
        return std::min(site.memory, other.memory) >= needed ? Disorder::None : Disorder::NarrowScope;
    }
    if (record.time < workgroup_.barrier ||
        (shareSubgroup && record.time < subgroups_[local / shader.facts.subgroupSize].barrier))
        return Disorder::NoSemantics;
    return !shader.facts.hasWorkgroups ? Disorder::Apart : shareSubgroup ? Disorder::InSubgroup : Disorder::InWorkgroup;
}

Disorder Ordering::judge(const Record& record, const Frame& frame, const Site& site, uint32_t lane) {
    const uint32_t group = record.time >= since_ ? current_ : groupIndexOf(record);
    const ShaderSites& shader = *groups_[group].shader;
    const Site& other = shader.sites[record.site];
    const Disorder disorder = group == current_                 ? judgeWithinGroup(record, frame, site, lane)
                              : site.isAtomic && other.isAtomic ? Disorder::NarrowScope
                                                                : Disorder::Apart;
    if (disorder == Disorder::None)
        return disorder;
    const bool isOneStage = stageOf(shader.facts.stage) == stageOf(frame.shader->facts.stage);
    // Later stages run after the invocations that fed them, and we do not know which those are.
    if (!isOneStage && site.isCoherent && other.isCoherent)
        return Disorder::None;
    // A vertex may be shaded twice, and the shaders of a ray call each other. Fragments of one pixel need an interlock.
    if (isOneStage && !shader.facts.hasWorkgroups && invocationOf(record) == frame.invocation(lane) &&
        (shader.facts.stage != VK_SHADER_STAGE_FRAGMENT_BIT || (site.isInterlocked && other.isInterlocked)))
        return Disorder::None;
    if (!frame.shader->facts.hasAtomics || !isReleasedTo(record, group, site.space, knownTo(frame, lane)))
        return disorder;
    const bool isPrivate =
        group != current_ && record.writes() && !site.isCoherent && !other.isCoherent && !shader.facts.statesVisibility;
    return isPrivate ? Disorder::Private : Disorder::None;
}

} // namespace extrema::checks
