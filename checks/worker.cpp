#include "checks/worker.hpp"

#include "checks/checker.hpp"
#include "checks/faults.hpp"
#include "checks/images.hpp"

namespace extrema::checks {
namespace {

/// Lanes that come by address are looked up by these bits of it, so that a site can move among several buffers.
constexpr uint32_t regionShift = 16;
constexpr uint64_t byAddress = uint64_t{1} << 63;

Use useOf(const ShaderSites& shader, const Site& site) {
    const Stages stage = stageOf(shader.facts.stage);
    if (site.writes())
        return Use::writing(stage, VK_ACCESS_2_SHADER_STORAGE_WRITE_BIT);
    constexpr AccessFlags flags[] = {VK_ACCESS_2_SHADER_STORAGE_READ_BIT,
                                     VK_ACCESS_2_UNIFORM_READ_BIT,
                                     VK_ACCESS_2_SHADER_SAMPLED_READ_BIT,
                                     VK_ACCESS_2_INPUT_ATTACHMENT_READ_BIT,
                                     VK_ACCESS_2_ACCELERATION_STRUCTURE_READ_BIT_KHR,
                                     VK_ACCESS_2_SHADER_BINDING_TABLE_READ_BIT_KHR,
                                     VK_ACCESS_2_SHADER_STORAGE_READ_BIT | VK_ACCESS_2_UNIFORM_READ_BIT};
    return Use::reading(stage, flags[static_cast<size_t>(site.reading)]);
}

/// Null unless the site's descriptor is a pooled one of an image or a texel buffer, and has been written.
const ViewUse* viewOf(const Site& site, uint64_t name) {
    const bool isTagged = site.bytes == 0 && (name & (byAddress | ViewUse::tag)) == ViewUse::tag;
    return isTagged ? reinterpret_cast<const ViewUse*>(name - ViewUse::tag) : nullptr;
}

uint64_t nameOfTarget(const Frame& frame, const Site& site, uint32_t lane) {
    const uint64_t name = site.bytes == 0   ? (frame.base & ViewUse::tag) * frame.base
                          : site.hasOneBase ? frame.resource
                                            : frame.resources[lane];
    return name != 0 ? name : byAddress | frame.address(site, lane) >> regionShift;
}

/// Returns the lanes that may have something to report.
uint32_t touchQuietly(Toucher& toucher, const Frame& frame, const Site& site, uint32_t lanes, uint32_t bytes) {
    const uint32_t starts = lanes & ~(frame.continuing & lanes << 1);
    const uint32_t others = starts & (starts - 1);
    const bool canGoByLane = frame.hasOneHigh != 0 && (bytes == 4 || bytes == 8 || bytes == 16);
    // Where few lanes follow on from their neighbours, as in a texture, runs only cost time.
    if ((others & (others - 1)) == 0 || !canGoByLane)
        forEachRun(frame, site, std::exchange(lanes, 0), bytes, [&](uint32_t own, uint64_t address, uint32_t total) {
            lanes |= toucher.touchQuietly(address, total) ? 0 : own;
        });
    if (lanes == 0 || !canGoByLane)
        return lanes;
    const uint64_t base = frame.address(site, std::countr_zero(lanes)) - frame.low[std::countr_zero(lanes)];
    return bytes == 4   ? toucher.touchLanesQuietly<1>(base, frame.low, lanes)
           : bytes == 8 ? toucher.touchLanesQuietly<2>(base, frame.low, lanes)
                        : toucher.touchLanesQuietly<4>(base, frame.low, lanes);
}

uint32_t firstInvocationAmong(const Frame& frame, uint32_t lanes) {
    auto first = static_cast<uint32_t>(std::countr_zero(lanes));
    forEachLane(lanes, [&](uint32_t lane) { first = frame.invocation(lane) < frame.invocation(first) ? lane : first; });
    return first;
}

} // namespace

Worker::Worker(Checker& checker) : checker_(checker), checks_(settings().checks) {}

uint32_t* Worker::enter(Frame& frame) {
    const ShaderSites& shader = *frame.shader;
    if (frame.command->runsAlone && checks_.needShadow() && frame.instance == 0)
        checker_.tidyShadow();
    if (checks_.uninitialized && shader.facts.sharedBytes != 0 && frame.instance == 0) {
        sharedMarks_.resize(std::max<size_t>(sharedMarks_.size(), shader.facts.sharedBytes / 4 + ir::maxLanes));
        for (const SharedVariable& variable : shader.sharedVariables)
            std::fill_n(&sharedMarks_[variable.offset / 4], (variable.bytes + 3) / 4, variable.mark);
    }
    if (checks_.races && (frame.command->writesMemory || shader.facts.hasWorkgroups))
        races_.enter(frame);
    return sharedMarks_.data();
}

void Worker::leave(Frame& frame) {
    races_.settleWrites();
    races_.leave(frame);
}

void Worker::barrier(Frame& frame, uint32_t site, uint32_t lanes) {
    races_.barrier(frame, site, lanes);
}

void Worker::fault(Frame& frame, uint32_t index, uint32_t lanes) {
    const Site& site = frame.shader->sites[index];
    if (site.output != UINT32_MAX && ((frame.command->writtenOutputs >> site.output) & 1) == 0)
        return;
    const uint32_t lane = firstInvocationAmong(frame, lanes);
    auto& [tick, known, invocation] = faults_[index % faults_.size()];
    if (tick == frame.command->tick && known == &site && invocation <= frame.invocation(lane))
        return;
    tick = frame.command->tick;
    known = &site;
    invocation = frame.invocation(lane);
    site.kind == Site::Kind::Fault ? offerOutOfRange(frame, index, lane) : offerUndefinedUse(frame, index, lane);
}

Toucher& Worker::toucherFor(const Access& access) {
    auto& [tick, toucher] = touchers_[(reinterpret_cast<uintptr_t>(&access) / 16) % (touchers_.size() - 1)];
    if (std::exchange(tick, access.command->tick) != tick || &toucher.access() != &access)
        toucher = Toucher(access, false);
    toucher.attach(checker_.shadow, steps_);
    return toucher;
}

Toucher* Worker::vertexToucher(const Command& command, uint64_t address) {
    Target& target = targets_[(command.tick * 31 + (address >> regionShift)) % targets_.size()];
    if (target.tick != command.tick || target.site != nullptr || !target.range.contains(address)) {
        const auto resource = checker_.resources.find(address, Resource::Kind::Buffer);
        if (!resource)
            return nullptr;
        target = {command.tick, nullptr, 0, 0, resource.get(), resource->range};
        target.toucher = Toucher(command.intern({.use = Use::reading(VK_PIPELINE_STAGE_2_VERTEX_ATTRIBUTE_INPUT_BIT,
                                                                     VK_ACCESS_2_VERTEX_ATTRIBUTE_READ_BIT),
                                                 .what = "read of vertex attributes",
                                                 .resource = resource}),
                                 checks_.uninitialized && !resource->hostMayWrite());
        target.toucher.attach(checker_.shadow, steps_);
    }
    return &target.toucher;
}

void Worker::aim(Target& target, const Frame& frame, uint32_t index, uint64_t address) {
    const Command& command = *frame.command;
    const Site& site = *target.site;
    const Registry& registry = checker_.resources;
    const ViewUse* view = viewOf(site, target.name);
    std::shared_ptr<const Resource> resource;
    target.range = {0, UINT64_MAX};
    if ((target.name & byAddress) != 0) {
        const bool isImage = site.space == Space::Image;
        resource = registry.find(address, isImage ? Resource::Kind::Image : Resource::Kind::Buffer);
        const uint64_t region = address >> regionShift << regionShift;
        target.range = !resource ? Range{region, region + (1U << regionShift)} : resource->range;
    } else if (site.bytes == 0 ? target.name == ViewUse::unwritten : target.name == unwrittenBuffer) {
        target.fault = "was never written";
    } else if (target.name != nullResource) {
        resource = registry.find(view != nullptr ? view->resource : static_cast<ResourceId>(target.name));
        target.fault = faultOfDescriptor(registry, resource.get(), view, site.bytes == 0 ? frame.sampler : 0, site);
    }
    if (!resource || (resource->image && !hasAddresses(*resource)))
        return;
    const Access& access = command.intern({.use = useOf(*frame.shader, site),
                                           .role = site.isAtomic ? Access::Role::Atomic : Access::Role::Plain,
                                           .resource = resource,
                                           .shader = frame.shader->shared_from_this(),
                                           .siteIndex = index});
    // Of an image, a command often reads one level and writes the next.
    Range reach = resource->range;
    if (view != nullptr && resource->image && command.writesMemory)
        if (const std::vector<Range> ranges = rangesOf(*resource, view->range); ranges.size() == 1)
            reach = ranges[0];
    if (site.hasOneBase)
        reach = {frame.base, frame.base + frame.size};
    const auto overlaps = [&](const Range& range) { return range.overlaps(reach); };
    target.resource = resource.get();
    target.isFollowed = !site.onlyNamesTexel && !resource->isGone();
    target.mayRace =
        checks_.races && command.writesMemory &&
        (site.writes() || site.isAtomic || command.writesAnywhere || std::ranges::any_of(command.writable, overlaps));
    target.mayBeUndefined = checks_.uninitialized && !resource->hostMayWrite();
    target.toucher = Toucher(access, target.mayBeUndefined && site.kind != Site::Kind::Write);
    target.toucher.attach(checker_.shadow, steps_);
    target.mayHaveWrongLayout =
        checks_.barriers && view != nullptr && resource->image && findWrongLayout(*resource, view->range, view->layout);
}

inline Worker::Target& Worker::targetOf(const Frame& frame, uint32_t index, uint32_t lane) {
    const Site& site = frame.shader->sites[index];
    const uint64_t name = nameOfTarget(frame, site, lane);
    const uint64_t variant = site.bytes == 0                                  ? frame.sampler
                             : site.hasOneBase && frame.command->writesMemory ? frame.base
                                                                              : 0;
    const uint64_t tick = frame.command->tick;
    const uint64_t mixed = reinterpret_cast<uintptr_t>(&site) + name * 0x10001 + variant + tick;
    Target& target = targets_[(mixed * 0x9e3779b97f4a7c15 >> 40) % targets_.size()];
    const uint64_t address = frame.address(site, lane);
    if (target.tick != tick || target.site != &site || target.name != name || target.variant != variant ||
        !target.range.contains(address)) {
        target = {0, &site, name, variant};
        aim(target, frame, index, address);
        target.tick = tick;
    }
    return target;
}

void Worker::checkDescriptor(Target& target, const Frame& frame, uint32_t index, uint32_t lanes) {
    const Site& site = *target.site;
    std::optional<WrongLayout> wrong;
    uint32_t lane = firstInvocationAmong(frame, lanes);
    if (target.fault == nullptr) {
        // Only the subresources that are really read count, which differs by lane.
        uint32_t faulty = 0;
        const auto wrongAt = [&](uint32_t each) -> std::optional<WrongLayout> {
            const std::optional<Texel> texel = texelAt(*target.resource, frame.address(site, each));
            if (!texel)
                return std::nullopt;
            const auto [aspect, level, layer] = texel->subresource;
            return findWrongLayout(*target.resource, {aspect, level, 1, layer, 1}, viewOf(site, target.name)->layout);
        };
        if (frame.invocation(lane) < target.reported)
            forEachLane(lanes, [&](uint32_t each) { faulty |= wrongAt(each) ? 1U << each : 0; });
        if (faulty == 0)
            return;
        wrong = wrongAt(lane = firstInvocationAmong(frame, faulty));
    }
    if (frame.invocation(lane) >= target.reported)
        return;
    target.reported = frame.invocation(lane);
    if (wrong)
        offerWrongLayout(target.toucher.access(), *wrong, viewOf(site, target.name)->layout, target.reported);
    else if (checks_.bounds)
        offerStaleDescriptor(frame, index, lane, target.fault, target.resource);
}

uint32_t Worker::touchEachLane(Target& target, Frame& frame, uint32_t lanes, uint32_t bytes) {
    const Site& site = *target.site;
    const uint32_t width = site.bytes == 0 ? bytes : site.componentBytes;
    const uint64_t component = width < 64 ? (uint64_t{1} << width) - 1 : ~uint64_t{0};
    Toucher& toucher = target.toucher;
    uint32_t undefinedLanes = 0;
    forEachLane(lanes, [&](uint32_t lane) {
        uint64_t left = 0;
        for (uint32_t rest = target.storesMarks() ? frame.undefined[lane] : 0; rest != 0; rest &= rest - 1)
            left |= component << (std::countr_zero(rest) * width);
        const uint64_t found = toucher.touch(frame.address(site, lane), bytes, left, frame.invocation(lane));
        if (found == 0)
            return;
        uint32_t components = 0;
        for (uint32_t index = 0; index * width < bytes; ++index)
            components |= (found >> (index * width) & component) == component ? 1U << index : 0;
        frame.undefined[lane] = components;
        undefinedLanes |= 1U << lane;
    });
    if (undefinedLanes != 0 && !std::exchange(target.hasNotedOrigin, true))
        frame.command->noteOrigin({&toucher.access(), toucher.cause()});
    return undefinedLanes;
}

inline uint32_t Worker::touchShadow(Target& target, Frame& frame, uint32_t lanes, uint32_t bytes) {
    if (target.storesMarks() && frame.storesUndefined != 0)
        return touchEachLane(target, frame, lanes, bytes);
    const uint32_t repeats = frame.repeating & lanes & lanes << 1;
    const uint32_t loud = touchQuietly(target.toucher, frame, *target.site, lanes & ~repeats, bytes);
    return loud != 0 ? touchEachLane(target, frame, loud | repeats, bytes) : 0;
}

void Worker::accessShared(Frame& frame, uint32_t index, uint32_t lanes) {
    const Site& site = frame.shader->sites[index];
    if (checks_.races)
        races_.access(frame, index, lanes, site.bytes, nullptr);
    // The shader keeps the marks of its other accesses itself.
    if (checks_.uninitialized && site.isCollective && site.writes())
        forEachLane(lanes, [&](uint32_t lane) { std::fill_n(&sharedMarks_[frame.low[lane] / 4], site.bytes / 4, 0); });
}

bool Worker::access(Frame& frame, uint32_t index, uint32_t lanes, uint32_t texelBytes) {
    const Site& site = frame.shader->sites[index];
    races_.settleWrites();
    if (site.space == Space::Shared) {
        accessShared(frame, index, lanes);
        return false;
    }
    const uint32_t bytes = site.bytes != 0 ? site.bytes : texelBytes;
    uint32_t undefinedLanes = 0;
    for (uint32_t rest = lanes; rest != 0;) {
        const auto first = static_cast<uint32_t>(std::countr_zero(rest));
        Target& target = targetOf(frame, index, first);
        uint32_t own = rest;
        if ((target.name & byAddress) != 0 || (site.bytes != 0 && !site.hasOneBase)) {
            const bool isByAddress = (target.name & byAddress) != 0;
            forEachLane(rest & (rest - 1), [&](uint32_t lane) {
                const bool isAnother = isByAddress ? !target.range.contains(frame.address(site, lane))
                                                   : frame.resources[lane] != target.name;
                own &= isAnother ? ~(1U << lane) : ~0U;
            });
        }
        rest &= ~own;
        if (target.fault != nullptr || target.mayHaveWrongLayout)
            checkDescriptor(target, frame, index, own);
        if (!target.isFollowed || !checker_.isFollowing())
            continue;
        own &= frame.present;
        if (checks_.barriers || target.mayBeUndefined)
            undefinedLanes |= touchShadow(target, frame, own, bytes);
        if (target.mayRace)
            races_.access(frame, index, own, bytes, target.resource);
    }
    if (undefinedLanes != 0)
        forEachLane(~undefinedLanes, [&](uint32_t lane) { frame.undefined[lane] = 0; });
    return undefinedLanes != 0;
}

} // namespace extrema::checks
