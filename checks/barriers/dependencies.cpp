#include "checks/barriers/dependencies.hpp"

#include <algorithm>

namespace extrema::checks {
namespace {

/// Beyond this many, the accesses are taken to be ordered.
constexpr size_t maxFronts = 256;

/// A second scope that the earlier access is known to come before, or that access itself.
struct Front {
    Place place;
    uint64_t subpass;
    Stages stages;
    bool isAccess = false;
    bool isAvailable = false;
    Stages visibleStages = 0;
    AccessFlags visibleAccess = 0;

    bool operator==(const Front&) const = default;
};

/// Such an access makes itself available or visible, and needs no access mask towards another of its kind.
bool isCoherent(const Access& access) {
    const Site* site = access.site();
    return site != nullptr && (site->isCoherent || site->isAtomic || access.shader->facts.statesVisibility);
}

class Replay {
public:
    Replay(const Access& earlier, const Access& later, uint64_t address)
        : earlier_(earlier), later_(later), address_(address), laterQueue_(later.command->surroundings->queue) {
        // "Available memory is automatically made visible to a layout transition, and writes performed by a layout
        // transition are automatically made available."
        const Command& command = *earlier.command;
        fronts_.push_back({command.surroundings->queue, command.subpass, earlier.use.stages, true,
                           !earlier.use.writes || earlier.isTransition()});
        verdict_.gap = fronts_[0].place == laterQueue_ ? Gap::Execution : Gap::Semaphore;
    }

    bool isSettled() const { return verdict_.gap == Gap::None; }
    const Verdict& verdict() const { return verdict_; }

    /// `holdsEarlier` and `holdsLater` say that the access is a transition in this very group.
    void apply(const std::vector<Dependency>& group, bool holdsEarlier, bool holdsLater) {
        const size_t before = fronts_.size();
        for (const Dependency& dependency : group) {
            for (size_t index = 0; index < before && !isSettled(); ++index) {
                if (!holdsEarlier && !isInFirstScope(fronts_[index], dependency))
                    continue;
                const Front next = advance(fronts_[index], dependency);
                weigh(next, holdsLater);
                if (std::ranges::find(fronts_, next) == fronts_.end())
                    fronts_.push_back(next);
            }
        }
        if (fronts_.size() > maxFronts)
            verdict_.gap = Gap::None;
    }

private:
    static bool isInFirstScope(const Front& front, const Dependency& dependency) {
        if (front.place != dependency.from || (front.stages & dependency.first) == 0)
            return false;
        if (dependency.isExternal)
            return !areInOnePass(front.subpass, dependency.secondSubpass);
        return dependency.firstSubpass == 0 || front.subpass == dependency.firstSubpass ||
               (front.subpass == 0 && !front.isAccess);
    }

    Front advance(Front front, const Dependency& dependency) {
        if (dependency.captures)
            return {dependency.to, 0, front.stages & dependency.first, front.isAccess, front.isAvailable};
        const Masks& masks = dependency.access;
        const bool wouldMakeAvailable = front.isAccess && (front.stages & masks.sourceStages) != 0 &&
                                        (earlier_.use.access & masks.sourceAccess) != 0;
        const bool matters = earlier_.use.writes && (front.isAvailable || wouldMakeAvailable);
        const bool covers = matters && coversAddress(dependency);
        Front next{dependency.to, dependency.secondSubpass, dependency.second, false,
                   front.isAvailable || (covers && wouldMakeAvailable)};
        // What is visible to every stage stays so for whatever is ordered later.
        if (front.visibleStages == ~Stages{0} && (front.visibleAccess & VK_ACCESS_2_MEMORY_READ_BIT) != 0) {
            next.visibleStages = front.visibleStages;
            next.visibleAccess = front.visibleAccess | masks.destinationAccess;
        } else if (covers) {
            next.visibleStages = masks.destinationStages;
            next.visibleAccess = masks.destinationAccess;
        }
        return next;
    }

    bool coversAddress(const Dependency& dependency) {
        if (!dependency.ranges)
            return true;
        Range& same = verdict_.holdsFor;
        bool isInside = false;
        for (const Range& range : *dependency.ranges) {
            isInside = isInside || range.contains(address_);
            for (const uint64_t edge : {range.begin, range.end})
                edge <= address_ ? same.begin = std::max(same.begin, edge) : same.end = std::min(same.end, edge);
            if (later_.resource && range.overlaps(later_.resource->range) && !range.contains(address_))
                verdict_.missedRange = true;
        }
        return isInside;
    }

    void weigh(const Front& front, bool holdsLater) {
        if (front.isAccess || front.place != laterQueue_)
            return;
        const Use& use = later_.use;
        const bool comesBefore = holdsLater || (!later_.isTransition() && (front.stages & use.stages) != 0 &&
                                                (front.subpass == 0 || front.subpass == later_.command->subpass));
        const AccessFlags access =
            use.access |
            (later_.role == Access::Role::Atomic ? Use::reading(0, VK_ACCESS_2_SHADER_STORAGE_READ_BIT).access : 0);
        // In the memory model, a write follows another once that is available. Only a read needs visibility.
        const bool isVisible =
            later_.supersedes() || ((front.visibleStages & use.stages) != 0 && (front.visibleAccess & access) != 0);
        if (comesBefore && isCoherent(earlier_) && isCoherent(later_))
            verdict_.gap = Gap::None;
        const Gap gap = !comesBefore                                                  ? Gap::Execution
                        : !front.isAvailable                                          ? Gap::Availability
                        : !earlier_.use.writes || use.stages == unstaged || isVisible ? Gap::None
                                                                                      : Gap::Visibility;
        verdict_.gap = std::max(verdict_.gap, gap);
    }

    const Access& earlier_;
    const Access& later_;
    const uint64_t address_;
    const Place laterQueue_;
    std::vector<Front> fronts_;
    Verdict verdict_;
};

} // namespace

Dependency::Dependency(const Masks& masks, Place from, Place to)
    : first(withEarlier(masks.sourceStages)),
      second(withLater(masks.destinationStages)), access{expand(masks.sourceStages), masks.sourceAccess,
                                                         expand(masks.destinationStages), masks.destinationAccess},
      from(from), to(to) {}

void DependencyLog::forgetBefore(uint64_t position) {
    for (; first_ < position && !groups_.empty(); ++first_)
        groups_.pop_front();
}

Verdict DependencyLog::judge(const Access& earlier, const Access& later, uint64_t address) const {
    const uint64_t start = earlier.command->position;
    if (start < first_)
        return {};
    Replay replay(earlier, later, address);
    const uint64_t end = std::min(later.command->position + (later.isTransition() ? 1 : 0), position());
    for (uint64_t at = start; at < end && !replay.isSettled(); ++at)
        replay.apply(groups_[at - first_], earlier.isTransition() && at == start,
                     later.isTransition() && at == later.command->position);
    return replay.verdict();
}

} // namespace extrema::checks
