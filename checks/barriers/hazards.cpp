#include "checks/barriers/hazards.hpp"

#include "checks/images.hpp"

namespace extrema::checks {
namespace {

using Role = Access::Role;

bool isOfAttachment(const Access& access) {
    return access.role == Role::LoadOrStore || access.role == Role::Attachment || access.role == Role::Pixel;
}

/// For two accesses of one render pass instance.
bool areOrderedByPass(const Access& earlier, const Access& later) {
    const bool shareSubpass = earlier.command->subpass == later.command->subpass;
    if (later.role == Role::LoadOrStore || later.role == Role::FinalTransition)
        return true;
    if (earlier.isTransition())
        return isOfAttachment(later);
    if (!shareSubpass)
        return false;
    // A draw is known to have touched a pixel only where its access says so.
    if (earlier.role == Role::Pixel)
        return isOfAttachment(later) || later.command->readsInOrder;
    if (isOfAttachment(earlier) || isOfAttachment(later))
        return true;
    return earlier.site() != nullptr && later.site() != nullptr && earlier.site()->isInterlocked &&
           later.site()->isInterlocked;
}

/// Atomics can order coherent accesses across commands too, which only the check of races follows, and only in one.
bool mayBeOrderedByAtomics(const Access& access) {
    return access.site() != nullptr && access.site()->isCoherent && access.shader->facts.hasAtomics &&
           access.shader->facts.statesOrderings;
}

std::string nounOf(const Access& access) {
    return access.isTransition() ? "layout transition" : access.use.writes ? "write" : "read";
}

std::string adviceOnMasks(const Access& earlier, const Access& later) {
    std::string source = "srcStageMask " + nameStages(earlier.use.stages);
    if (earlier.use.writes && !earlier.isTransition())
        source += ", srcAccessMask " + nameAccess(earlier.use.access);
    std::string destination = "dstStageMask " + nameStages(later.use.stages);
    if (earlier.use.writes)
        destination += ", dstAccessMask " + nameAccess(later.use.access);
    if (earlier.isTransition() && later.use.stages != unstaged)
        return "the dependency that makes the transition needs " + destination;
    if (later.isTransition())
        return "the dependency that makes the transition needs " + source;
    const bool isInPass = areInOnePass(earlier.command->subpass, later.command->subpass);
    const char* kind =
        isInPass && earlier.command->subpass != later.command->subpass ? "a subpass dependency" : "a barrier";
    return std::string("put ") + kind + " between them, with " + source + ", " + destination;
}

std::string adviceOn(const Access& earlier, const Access& later, const Verdict& verdict) {
    if (later.use.stages == unstaged && !later.isTransition())
        return "make the presentation wait for a semaphore that is signaled after the " + nounOf(earlier);
    if (earlier.use.stages == unstaged && !earlier.isTransition())
        return later.isTransition() ? "wait for the acquisition's semaphore, at a stage that is also in the "
                                      "srcStageMask of the dependency that makes the transition"
                                    : "wait for the acquisition's semaphore, at " + nameStages(later.use.stages);
    if (earlier.command->surroundings->queue != later.command->surroundings->queue)
        return "signal a semaphore after the first, at " + nameStages(earlier.use.stages) +
               ", and wait for it before the second, at " + nameStages(later.use.stages);
    return adviceOnMasks(earlier, later) + (verdict.missedRange ? ", for a range that includes these bytes" : "");
}

const char* describeGap(Gap gap) {
    switch (gap) {
    case Gap::Semaphore: return "they are on different queues, and no semaphore orders them";
    case Gap::Execution: return "no dependency has the stages to order them";
    case Gap::Availability: return "they are in order, but no source access mask makes the write available";
    default: return "they are in order, but no destination access mask makes the write visible";
    }
}

} // namespace

bool needsDependency(const Access& earlier, const Access& later) {
    if (earlier.command == later.command || !(earlier.use.writes || later.use.writes))
        return false;
    // "Layout transitions ... execute in their entirety in submission order, relative to other image layout transitions
    // submitted to the same queue."
    if (earlier.isTransition() && later.isTransition())
        return earlier.command->surroundings->queue != later.command->surroundings->queue;
    // The end of transform feedback carries on from what its beginning has read.
    constexpr AccessFlags counterWrite = VK_ACCESS_2_TRANSFORM_FEEDBACK_COUNTER_WRITE_BIT_EXT;
    if ((later.use.access & counterWrite) != 0 &&
        (earlier.use.access & (counterWrite | VK_ACCESS_2_TRANSFORM_FEEDBACK_COUNTER_READ_BIT_EXT)) != 0)
        return false;
    const auto isAtomic = [](const Access& each) { return each.site() != nullptr && each.site()->isAtomic; };
    if ((isAtomic(earlier) && isAtomic(later)) || (mayBeOrderedByAtomics(earlier) && mayBeOrderedByAtomics(later)))
        return false;
    return !areInOnePass(earlier.command->subpass, later.command->subpass) || !areOrderedByPass(earlier, later);
}

std::string keyOfHazard(const Access& earlier, const Access& later) {
    return "hazard " + keyOf(earlier) + " | " + keyOf(later);
}

Finding describeHazard(const Access& earlier, const Access& later, const Verdict& verdict, uint64_t address,
                       std::optional<uint64_t> invocation) {
    const auto kindOf = [](const Access& each) { return std::string(each.use.writes ? "write" : "read"); };
    std::string headline =
        kindOf(later) + " after " + kindOf(earlier) + " at " + describePlace(later.resource.get(), address);
    if (earlier.resource && later.resource && earlier.resource != later.resource)
        headline += ", which shares its memory with " + earlier.resource->describe();
    return {Check::Barriers,
            headline + ": " + describeGap(verdict.gap),
            {partyOf(earlier), partyOf(later, invocation)},
            adviceOn(earlier, later, verdict)};
}

} // namespace extrema::checks
