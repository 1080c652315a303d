#include "checks/races/words.hpp"

#include <cinttypes>

#include "base/log.hpp"
#include "checks/checker.hpp"
#include "checks/images.hpp"

namespace extrema::checks {
namespace {

std::string kindOf(const Site& site) {
    return site.isAtomic ? "atomic" : site.writes() ? "write" : "read";
}

std::string placeOf(const Race& race) {
    if (race.sharedMemory == 0)
        return describePlace(race.resource, race.address);
    const ShaderSites& shader = *race.later.shader;
    uint64_t offset = race.address - race.sharedMemory;
    for (const SharedVariable& variable : shader.sharedVariables)
        if (offset - variable.offset < variable.bytes)
            return formatText("offset %" PRIu64 " of ", offset - variable.offset) +
                   shader.texts[race.later.site().subject];
    return "shared memory";
}

std::string adviceOn(const Race& race) {
    const Site& site = race.later.site();
    const std::string fence = site.space == Space::Shared   ? "memoryBarrierShared()"
                              : site.space == Space::Buffer ? "memoryBarrierBuffer()"
                                                            : "memoryBarrierImage()";
    const std::string barrier = site.space == Space::Shared ? "barrier()" : fence + " and barrier()";
    const bool isOnePixel = race.earlier.invocation == race.later.invocation &&
                            race.later.shader->facts.stage == VK_SHADER_STAGE_FRAGMENT_BIT;
    if (isOnePixel)
        return "two fragments of one pixel overlap: put both accesses inside an interlock, or make them atomic";
    switch (race.disorder) {
    case Disorder::InSubgroup:
        return "the invocations of a subgroup need not run in step: put " + barrier +
               " between the accesses (subgroupBarrier() is enough within a subgroup), or make them atomic";
    case Disorder::InWorkgroup: return "put " + barrier + " between the accesses, or make them atomic";
    case Disorder::NoSemantics:
        return "the barrier between them does not order this storage class: add " + fence + " before it";
    case Disorder::Private:
        return "atomics order the accesses, but do not make the write visible: declare the variable coherent";
    case Disorder::NarrowScope:
        return "give both atomics a scope that includes both invocations, such as gl_ScopeDevice";
    default:
        return "no barrier orders these invocations: give each its own bytes, make the accesses atomic, order them "
               "with "
               "a release and an acquire of device scope, or split the command in two";
    }
}

} // namespace

void offerRace(const Race& race) {
    const auto [first, second] =
        std::minmax({race.earlier.shader->keyOf(race.earlier.site()), race.later.shader->keyOf(race.later.site())});
    const auto partyOf = [&](const Race::Side& side) {
        const Site& site = side.site();
        return race.command->party(kindOf(site) + " of " + side.shader->texts[site.subject], *side.shader, site,
                                   side.invocation);
    };
    const auto describe = [&] {
        return Finding{Check::Races,
                       kindOf(race.earlier.site()) + " and " + kindOf(race.later.site()) +
                           (race.isMild ? " of the same value" : "") + " at " + placeOf(race) +
                           ", by two invocations that nothing orders",
                       {partyOf(race.earlier), partyOf(race.later)},
                       adviceOn(race)};
    };
    race.command->checker->findings.offer(
        (race.isMild ? "equal writes " : "race ") + first + " | " + second,
        {race.command->tick, race.later.index, race.later.invocation, race.earlier.index, race.earlier.invocation},
        describe);
}

void offerDivergentBarrier(const Command& command, const ShaderSites& shader, uint32_t index, uint64_t absent) {
    const Site& site = shader.sites[index];
    command.checker->findings.offer("barrier " + shader.keyOf(site), {command.tick, index, absent}, [&] {
        return Finding{Check::Races,
                       "only some invocations of a workgroup reach a barrier: " + shader.describeInvocation(absent) +
                           " does not",
                       {command.party("barrier", shader, site, std::nullopt)},
                       "move the barrier out of the branch or the loop, or replace the early return with a condition "
                       "on the work, so that the whole workgroup reaches it together"};
    });
}

} // namespace extrema::checks
