#include "checks/queue.hpp"

#include "base/log.hpp"
#include "checks/faults.hpp"
#include "checks/pass.hpp"
#include "checks/worker.hpp"

namespace extrema::checks {
namespace {

/// An application that never ends its labels would otherwise have ever longer findings.
constexpr size_t maxLabels = 16;
constexpr Stages allCommands = VK_PIPELINE_STAGE_2_ALL_COMMANDS_BIT;
constexpr AccessFlags anyAccess = VK_ACCESS_2_MEMORY_READ_BIT | VK_ACCESS_2_MEMORY_WRITE_BIT;

/// A semaphore's stages limit its synchronization scopes, but its access scopes are "all memory access performed by the
/// device".
Dependency ofSemaphore(const Masks& masks, Place from, Place to) {
    Dependency dependency(masks, from, to);
    dependency.access.sourceStages = dependency.access.destinationStages = expand(allCommands);
    return dependency;
}

bool hasBothAspects(const Region& region) {
    return region.box &&
           region.box->subresource.aspectMask == (VK_IMAGE_ASPECT_DEPTH_BIT | VK_IMAGE_ASPECT_STENCIL_BIT);
}

Region ofAspect(Region region, VkImageAspectFlags aspect) {
    if (region.box)
        region.box->subresource.aspectMask = aspect;
    return region;
}

} // namespace

QueueChecks::QueueChecks(Checker& checker, uint32_t index, uint32_t family)
    : checker_(checker), index_(index), family_(family) {}

QueueChecks::~QueueChecks() = default;

void QueueChecks::beginSubmission(uint64_t number, const Signal& host, std::vector<std::string> labels) {
    retired_.join(host.retired);
    submission_ = number;
    queueLabels_ = std::move(labels);
    setCommandBuffer({});
    resume();
}

void QueueChecks::resume() {
    checker_.catchUp();
    checker_.shadow.setRetired(&retired_);
    draws_ = nullptr;
}

void QueueChecks::wait(const Signal& signal, Stages stages) {
    retired_.join(signal.retired);
    completed_.join(signal.completed);
    if (signal.token != 0)
        checker_.log.add({ofSemaphore({allCommands, 0, stages, anyAccess}, signal.token, index_)});
}

SharedSignal QueueChecks::completion() const {
    Signal signal{0, index_, completed_, retired_};
    signal.completed.join(retired_);
    signal.completed.advance(index_, lastTick_);
    return std::make_shared<Signal>(std::move(signal));
}

SharedSignal QueueChecks::signal(Stages stages) {
    Signal signal = *completion();
    signal.token = checker_.nextToken();
    checker_.log.add({ofSemaphore({stages, anyAccess, allCommands}, index_, signal.token)});
    return std::make_shared<Signal>(std::move(signal));
}

void QueueChecks::endSubmission() {
    pass = nullptr;
    subpass_ = 0;
    finishCommand();
}

std::string QueueChecks::setCommandBuffer(std::string name) {
    surroundings_ = nullptr;
    marker_.clear();
    return std::exchange(commandBuffer_, std::move(name));
}

void QueueChecks::beginLabel(std::string_view name) {
    insertLabel({});
    if (++labelDepth_ <= maxLabels)
        labels_.push_back(printable(name));
}

void QueueChecks::endLabel() {
    insertLabel({});
    if (labelDepth_ != 0 && labelDepth_-- <= maxLabels)
        labels_.pop_back();
}

void QueueChecks::insertLabel(std::string_view name) {
    surroundings_ = nullptr;
    marker_ = printable(name);
}

void QueueChecks::finishCommand() {
    const Command* last = std::exchange(command_, nullptr);
    if (last != nullptr && last->writesMemory)
        checker_.endCommand();
    // The draws of a render pass are still to run.
    if (subpass_ != 0)
        return;
    checker_.findings.publish();
    checker_.shadow.pages().tidy(0);
    if (checker_.sweepIfDue(retired_))
        draws_ = nullptr;
}

void QueueChecks::beginCommand(const char* name, uint32_t ordinal) {
    finishCommand();
    name_ = name;
    ordinal_ = ordinal;
}

Command& QueueChecks::command() {
    if (command_ != nullptr)
        return *command_;
    if (!surroundings_) {
        Surroundings around{commandBuffer_, queueLabels_, submission_, index_};
        around.labels.insert(around.labels.end(), labels_.begin(), labels_.end());
        if (!marker_.empty())
            around.labels.push_back(marker_);
        surroundings_ = std::make_shared<Surroundings>(std::move(around));
    }
    command_ = &checker_.addCommand(name_, surroundings_, lastTick_ = checker_.nextTick());
    command_->first = command_->last = ordinal_;
    command_->subpass = subpass_;
    command_->pass = pass.get();
    draws_ = nullptr;
    return *command_;
}

void QueueChecks::restartCommand() {
    checker_.endCommand();
    command().forgetOrigins();
    command().tick = lastTick_ = checker_.nextTick();
}

bool QueueChecks::continueDraws(const std::array<uint64_t, 8>& identity) {
    if (command_ != nullptr)
        return false;
    if (draws_ != nullptr && draws_->surroundings == surroundings_ && draws_->name == name_ &&
        drawIdentity_ == identity) {
        command_ = draws_;
        command_->last = ordinal_;
        return true;
    }
    draws_ = &command();
    drawIdentity_ = identity;
    return false;
}

QueueChecks::Resolved QueueChecks::resolve(Use use, const char* what, const Region& region) {
    const Registry& registry = checker_.resources;
    const auto resource = region.resource != 0 ? registry.find(region.resource)
                                               : registry.find(region.rows.address, Resource::Kind::Buffer);
    const Access& access = command().intern({.use = use, .what = what, .resource = resource});
    if (!region.box)
        return {&access, region.rows};
    if (!resource)
        return {&access};
    const auto [aspect, level, layer, layers] = region.box->subresource;
    if (settings().checks.barriers)
        if (const auto wrong = findWrongLayout(*resource, {aspect, level, 1, layer, layers}, region.layout))
            offerWrongLayout(access, *wrong, region.layout, std::nullopt);
    return {&access, rowsOf(*resource, *region.box)};
}

std::optional<ShadowMemory::Undefined> QueueChecks::touch(const Resolved& resolved, const Region& region) {
    const Access& access = *resolved.access;
    const Touch touch{&access, wholeWord, access.use.writes ? wholeWord : ByteMask{0}};
    std::optional<ShadowMemory::Undefined> first;
    const auto visit = [&](Range range) {
        const auto undefined = checker_.touch(range, touch);
        first = first ? first : undefined;
    };
    resolved.rows.forEachRange(visit);
    if (access.use.writes && region.box && access.resource)
        for (const Rows& copy : decodedRowsOf(*access.resource, *region.box))
            copy.forEachRange(visit);
    return access.resource && !access.resource->hostMayWrite() ? first : std::nullopt;
}

void QueueChecks::access(Use use, const char* what, const Region& region) {
    if (hasBothAspects(region)) {
        access(use, what, ofAspect(region, VK_IMAGE_ASPECT_DEPTH_BIT));
        return access(use, what, ofAspect(region, VK_IMAGE_ASPECT_STENCIL_BIT));
    }
    touch(resolve(use, what, region), region);
}

void QueueChecks::consume(Use use, const char* what, const Region& region) {
    const Resolved resolved = resolve(use, what, region);
    if (const auto undefined = touch(resolved, region))
        offerUndefinedUse(*resolved.access, describePlace(resolved.access->resource.get(), undefined->address),
                          undefined->cause, undefined->address);
}

void QueueChecks::copy(Stages stages, const Region& source, const Region& destination) {
    if (hasBothAspects(source)) {
        for (const VkImageAspectFlags aspect : {VK_IMAGE_ASPECT_DEPTH_BIT, VK_IMAGE_ASPECT_STENCIL_BIT})
            copy(stages, ofAspect(source, aspect), ofAspect(destination, aspect));
        return;
    }
    const Resolved from = resolve(Use::reading(stages, VK_ACCESS_2_TRANSFER_READ_BIT), "", source);
    const Resolved to = resolve(Use::writing(stages, VK_ACCESS_2_TRANSFER_WRITE_BIT), "", destination);
    const uint64_t rowCount = from.rows.rows * from.rows.slices;
    const bool keepsShape = stages == VK_PIPELINE_STAGE_2_COPY_BIT && from.rows.rowBytes == to.rows.rowBytes &&
                            rowCount == to.rows.rows * to.rows.slices;
    std::vector<Range> undefined;
    uint64_t undefinedBytes = 0;
    const bool hasUndefined = touch(from, source).has_value();
    for (uint64_t row = 0; hasUndefined && row < rowCount; ++row) {
        const uint64_t start = from.rows.row(row);
        checker_.shadow.forEachUndefined({start, start + from.rows.rowBytes}, [&](Range run) {
            undefinedBytes += run.end - run.begin;
            if (keepsShape)
                undefined.push_back({run.begin - start + to.rows.row(row), run.end - start + to.rows.row(row)});
        });
    }
    // A filter mixes texels, so its result is known to be undefined only if all of them are.
    if (hasUndefined && undefinedBytes == rowCount * from.rows.rowBytes) {
        undefined.clear();
        to.rows.forEachRange([&](Range range) { undefined.push_back(range); });
    }
    touch(to, destination);
    for (const Range& range : undefined)
        checker_.touch(range, {to.access, wholeWord, 0, wholeWord, false});
}

void QueueChecks::present(ResourceId image) {
    beginCommand("vkQueuePresentKHR", 0);
    access(Use::reading(unstaged, 0), "presentation",
           {image, {}, Box{{VK_IMAGE_ASPECT_COLOR_BIT, 0, 0, 1}}, VK_IMAGE_LAYOUT_PRESENT_SRC_KHR});
}

std::optional<bool> QueueChecks::acquires(const Barrier& barrier) const {
    if (barrier.sourceFamily == barrier.destinationFamily ||
        (barrier.sourceFamily != family_ && barrier.destinationFamily != family_) ||
        std::max(barrier.sourceFamily, barrier.destinationFamily) == VK_QUEUE_FAMILY_IGNORED)
        return std::nullopt;
    return barrier.destinationFamily == family_;
}

Dependency QueueChecks::dependencyOf(const Barrier& barrier, Place from) const {
    Masks masks = barrier.masks;
    // The half of a transfer of ownership that belongs to the other queue is ignored.
    if (acquires(barrier) == false)
        masks = {masks.sourceStages, masks.sourceAccess, allCommands, anyAccess};
    if (acquires(barrier) == true)
        masks = {allCommands, anyAccess, masks.destinationStages, masks.destinationAccess};
    Dependency dependency(masks, from, index_);
    if (barrier.range)
        dependency.ranges = {{*barrier.range}};
    if (const auto image = barrier.image != 0 ? checker_.resources.find(barrier.image) : nullptr)
        dependency.ranges = rangesOf(*image, barrier.subresources);
    if (barrier.subpasses) {
        const auto numberOf = [&](uint32_t index) {
            return index == VK_SUBPASS_EXTERNAL ? 0 : (subpass_ >> subpassBits << subpassBits) + index;
        };
        dependency.firstSubpass = numberOf(barrier.subpasses->first);
        dependency.secondSubpass = numberOf(barrier.subpasses->second);
        dependency.isExternal = barrier.subpasses->first == VK_SUBPASS_EXTERNAL;
    } else if (from == index_) {
        dependency.firstSubpass = dependency.secondSubpass = subpass_;
    }
    return dependency;
}

void QueueChecks::transition(const Barrier& barrier) {
    const auto image = checker_.resources.find(barrier.image);
    if (!image)
        return;
    const bool changes = barrier.oldLayout != barrier.newLayout;
    // In the second form of a barrier, two equal layouts may be anything.
    if (!changes && barrier.kind < Barrier::Kind::Transition)
        return;
    const Access& access =
        command().intern({.use = Use::writing(unstaged, 0),
                          .role = barrier.kind == Barrier::Kind::FinalTransition ? Access::Role::FinalTransition
                                                                                 : Access::Role::Transition,
                          .what = "layout transition",
                          .resource = image});
    const bool isAcquire = acquires(barrier) == true;
    const bool discards = barrier.oldLayout == VK_IMAGE_LAYOUT_UNDEFINED && !isAcquire;
    if (settings().checks.barriers && !discards && !isAcquire)
        if (const auto wrong = findWrongLayout(*image, barrier.subresources, barrier.oldLayout))
            offerWrongLayout(access, *wrong, barrier.oldLayout, std::nullopt);
    setLayout(*image, barrier.subresources, barrier.newLayout);
    if (!changes || isAcquire || barrier.kind == Barrier::Kind::SilentTransition)
        return;
    Touch touch{&access, wholeWord};
    touch.defines =
        barrier.oldLayout == VK_IMAGE_LAYOUT_ZERO_INITIALIZED_EXT || !mayBeUndefined(*image) ? wholeWord : 0;
    touch.undefines = discards && mayBeUndefined(*image) ? wholeWord : 0;
    for (const Range& range : rangesOf(*image, barrier.subresources))
        checker_.touch(range, touch);
}

void QueueChecks::addGroup(std::vector<Dependency> group, std::span<const Barrier> barriers) {
    // The transitions are at the group's position.
    command_ = draws_ = nullptr;
    if (std::ranges::any_of(barriers, [](const Barrier& each) { return each.image != 0; }))
        command();
    checker_.log.add(std::move(group));
    for (const Barrier& barrier : barriers)
        if (barrier.image != 0)
            transition(barrier);
    command_ = nullptr;
}

void QueueChecks::barrier(std::span<const Barrier> barriers) {
    std::vector<Dependency> group;
    for (const Barrier& barrier : barriers)
        if (barrier.kind < Barrier::Kind::Transition && settings().checks.barriers)
            group.push_back(dependencyOf(barrier, index_));
    addGroup(std::move(group), barriers);
}

SharedSignal QueueChecks::setEvent(Stages stages) {
    Signal signal = *completion();
    signal.token = checker_.nextToken();
    Dependency capture({stages}, index_, signal.token);
    capture.captures = true;
    checker_.log.add({capture});
    return std::make_shared<Signal>(std::move(signal));
}

void QueueChecks::waitEvents(std::span<const SharedSignal> events, std::span<const Barrier> barriers) {
    std::vector<Dependency> group;
    for (const SharedSignal& event : events) {
        if (event)
            retired_.join(event->retired);
        // An event that nothing has set yet will be set by the host, which may have seen anything by then.
        for (const Barrier& barrier : barriers)
            group.push_back(dependencyOf(barrier, event && event->token != 0 ? event->token : index_));
    }
    addGroup(std::move(group), barriers);
}

void QueueChecks::enterSubpass(uint32_t index) {
    const uint64_t instance = index == 0 ? checker_.nextTick() : subpass_ >> subpassBits;
    subpass_ = (instance << subpassBits) + index;
    command_ = draws_ = nullptr;
}

void QueueChecks::resumePass() {
    enterSubpass(0);
    subpass_ = lastSubpass_ != 0 ? lastSubpass_ : subpass_;
}

void QueueChecks::leavePass() {
    lastSubpass_ = std::exchange(subpass_, 0);
    draws_ = nullptr;
}

} // namespace extrema::checks
