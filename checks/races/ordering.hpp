// Happens-before among the invocations of a command, as "Memory Model" defines it. One thread runs them one after
// another, so an access is known by its time, and a barrier orders all that came before a time.
//
// Atomics make a graph. A release is a node that stands for the accesses before it, and points to what its invocation
// had acquired, and to the rest of its release sequence. An invocation knows the nodes that it has acquired.
#pragma once

#include <unordered_map>

#include "checks/frame.hpp"
#include "checks/races/records.hpp"

namespace extrema::checks {

/// Why two accesses are not ordered.
enum class Disorder : uint8_t {
    None,
    InSubgroup,
    InWorkgroup,
    NoSemantics, ///< A barrier lies between them, but not for their storage class.
    Apart,
    Private, ///< Atomics order them, but nothing makes the write visible.
    NarrowScope,
};

class Ordering {
public:
    /// A workgroup; or in other stages, the invocations of one instance.
    struct Group {
        const ShaderSites* shader;
        uint64_t first; ///< Its first invocation, or where its invocations are in `invocations_`.
        Time start;
        Time lastRelease = 0;
    };
    static constexpr uint32_t noGroup = UINT32_MAX;

    Time now() const { return now_; }
    /// Forgets the groups and the atomics. Returns whether time has started again.
    bool restart();

    void enter(Frame& frame);
    /// Makes it the instance that runs.
    void resume(Frame& frame) {
        if (frame.group != current_ || frame.group == noGroup)
            switchTo(frame);
    }
    /// Since when its group has run without a break.
    Time sinceSwitch() const { return since_; }

    /// A barrier of any kind. That of a workgroup takes effect in completeBarrier(), when all have come.
    void passBarrier(Frame& frame, const Site& site, uint32_t lanes);
    void completeBarrier();
    void passAtomic(Frame& frame, const Site& site, uint32_t lane, uint64_t address);

    /// For a record since the switch, without regard to atomics.
    bool isOrderedInGroup(const Record& record, const Frame& frame, uint32_t local, Space space) const {
        const auto covers = [&](const Marks& marks, Time fence) {
            return record.time < marks.barrier && (!record.writes() || record.time < fence);
        };
        if (record.local == local)
            return true;
        const Time fence = workgroup_.fences[static_cast<size_t>(space)];
        if (covers(workgroup_, fence))
            return true;
        const uint32_t size = frame.shader->facts.subgroupSize;
        const Marks& subgroup = subgroups_[local / size];
        return (record.local ^ local) < size &&
               covers(subgroup, std::max(fence, subgroup.fences[static_cast<size_t>(space)]));
    }
    Disorder judge(const Record& record, const Frame& frame, const Site& site, uint32_t lane);

    const Group& groupOf(const Record& record) const { return groups_[groupIndexOf(record)]; }
    uint64_t invocationOf(const Record& record) const;

private:
    using NodeId = uint32_t;

    struct Marks {
        Time barrier = 0;
        std::array<Time, spaceCount> fences{};
        NodeId known = 0;
        NodeId seen = 0; ///< By atomics that did not acquire, for a later barrier that does.
        NodeId toRelease = 0;
    };

    /// A release, or without a time, the union of two nodes.
    struct Node {
        NodeId first;
        NodeId second;
        Time latest; ///< Of the releases that it leads to.
        uint32_t group = noGroup;
        bool isNarrow = false; ///< It counts only within `group`.
        Time time = 0;
        Time subgroupBarrier = 0;
        Time workgroupBarrier = 0;
        uint16_t local = 0;
        uint8_t spaces = 0;
    };

    void switchTo(Frame& frame);
    uint32_t groupIndexOf(const Record& record) const;
    Disorder judgeWithinGroup(const Record& record, const Frame& frame, const Site& site, uint32_t lane) const;
    NodeId add(const Node& node);
    NodeId join(NodeId first, NodeId second);
    NodeId acquired(NodeId node, const Site& site);
    NodeId knownTo(const Frame& frame, uint32_t lane);
    NodeId release(const Frame& frame, const Site& site, uint32_t lane, uint8_t spaces);
    bool isReleasedTo(const Record& record, uint32_t group, Space space, NodeId root) const;

    Time now_ = 1;
    Time since_ = 1;
    uint32_t current_ = noGroup;
    std::vector<Group> groups_;
    std::vector<std::pair<Time, uint32_t>> switches_;
    std::vector<uint64_t> invocations_;
    Marks workgroup_;
    Marks arriving_;
    std::array<Marks, 1024> subgroups_{};
    std::vector<Node> nodes_{Node{}};
    std::unordered_map<uint64_t, NodeId> sequences_; ///< By address.
};

} // namespace extrema::checks
