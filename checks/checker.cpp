#include "checks/checker.hpp"

#include "base/log.hpp"
#include "checks/worker.hpp"

namespace extrema::checks {
namespace {

/// Of commands, states and dependencies together.
constexpr size_t leastBetweenSweeps = 20'000;
/// A program that never waits retires nothing, so beyond this many its oldest commands are forgotten.
constexpr size_t maxUnretired = 200'000;
/// A page that a shader is still filling would only be expanded again.
constexpr size_t pagesInUse = 512;

std::atomic<uint64_t> checkers;

thread_local struct {
    uint64_t checker;
    Worker* worker;
} lastWorker;

} // namespace

Checker::Checker(uint32_t queues)
    : host(std::make_shared<Surroundings>(Surroundings{.queue = queues})), serial_(++checkers),
      sweepAt_(leastBetweenSweeps) {
    prepareReports();
}

Checker::~Checker() = default;

Command& Checker::addCommand(const char* name, std::shared_ptr<const Surroundings> surroundings, uint64_t tick) {
    Command& command = commands_.emplace_back();
    command.checker = this;
    command.name = name;
    command.surroundings = std::move(surroundings);
    command.tick = tick;
    command.position = log.position();
    return command;
}

void Checker::catchUp() {
    const Registry::Changes changes = resources.takeChanges();
    std::unique_lock lock(mutex_);
    const auto posted = std::exchange(posted_, {});
    lock.unlock();
    try {
        if (isFollowing() && settings().checks.needShadow()) {
            for (const Range& range : changes.freed)
                shadow.reset(range, false);
            for (const auto& [id, range] : changes.fresh)
                shadow.reset(range, true);
        }
    } catch (const std::bad_alloc&) {
        giveUp();
    }
    for (const auto& change : posted)
        change();
}

bool Checker::sweepIfDue(Clock& retired) {
    if (!isFollowing())
        shadow.clear();
    const auto load = [&] { return commands_.size() + shadow.stateCount() + log.size(); };
    if (load() < sweepAt_)
        return false;
    if (commands_.size() + log.size() > maxUnretired) {
        const uint64_t middle = std::next(commands_.begin(), static_cast<ptrdiff_t>(commands_.size() / 2))->tick;
        for (uint32_t queue = 0; queue <= host->queue; ++queue)
            retired.advance(queue, middle);
    }
    try {
        shadow.sweep();
    } catch (const std::bad_alloc&) {
        giveUp();
        shadow.clear();
    }
    uint64_t oldest = log.position();
    commands_.remove_if([&](const Command& command) {
        if (command.isInUse && !retired.includes(command))
            oldest = std::min(oldest, command.position);
        return !std::exchange(command.isInUse, false);
    });
    log.forgetBefore(oldest);
    sweepAt_ = 2 * load() + leastBetweenSweeps;
    return true;
}

void Checker::tidyShadow() {
    shadow.pages().tidy(pagesInUse);
}

std::optional<ShadowMemory::Undefined> Checker::touch(Range range, const Touch& touch) {
    try {
        if (isFollowing() && settings().checks.needShadow())
            return shadow.touch(range, touch);
    } catch (const std::bad_alloc&) {
        giveUp();
    }
    return std::nullopt;
}

Worker* Checker::worker() noexcept {
    if (!isFollowing())
        return nullptr;
    if (lastWorker.checker == serial_)
        return lastWorker.worker;
    try {
        const std::lock_guard lock(mutex_);
        std::unique_ptr<Worker>& own = workers_[&lastWorker];
        if (!own)
            own = std::make_unique<Worker>(*this);
        lastWorker = {serial_, own.get()};
        return own.get();
    } catch (const std::bad_alloc&) {
        giveUp();
        return nullptr;
    }
}

std::vector<Worker*> Checker::workers() {
    const std::lock_guard lock(mutex_);
    std::vector<Worker*> all;
    for (const auto& [thread, worker] : workers_)
        if (worker)
            all.push_back(worker.get());
    return all;
}

void Checker::endCommand() {
    try {
        for (Worker* worker : workers())
            worker->endCommand();
    } catch (const std::bad_alloc&) {
        giveUp();
    }
}

void Checker::giveUp() noexcept {
    if (!hasGivenUp_.exchange(true))
        logError("EXTREMA_CHECK: there is too little memory for the shadow state, so the checks of this device stop "
                 "here; the program goes on");
}

void Checker::observe(const SharedSignal& signal) {
    const std::lock_guard lock(mutex_);
    if (signal)
        seenByHost_.join(signal->completed);
}

SharedSignal Checker::hostSignal() {
    const std::lock_guard lock(mutex_);
    return std::make_shared<Signal>(Signal{0, host->queue, seenByHost_, seenByHost_});
}

SharedSignal Checker::foreignSignal() {
    Clock all;
    for (uint32_t queue = 0; queue <= host->queue; ++queue)
        all.advance(queue, ticks_);
    return std::make_shared<Signal>(Signal{0, host->queue, all, all});
}

void Checker::post(std::function<void()> change) {
    const std::lock_guard lock(mutex_);
    posted_.push_back(std::move(change));
}

SharedSignal Checker::acquire(ResourceId id, const SharedSignal& presented) {
    Signal signal = *hostSignal();
    if (presented)
        signal.retired.join(presented->completed);
    const uint64_t tick = nextTick();
    signal.token = nextToken();
    signal.completed = signal.retired;
    signal.completed.advance(host->queue, tick);
    post([this, image = resources.find(id), tick, token = signal.token] {
        const Access& read =
            addCommand("vkAcquireNextImageKHR", host, tick)
                .intern(
                    {.use = Use::reading(unstaged, 0), .what = "read by the presentation engine", .resource = image});
        // What came before the image was presented has been judged against the presentation.
        shadow.setRetired(nullptr);
        touch(image->range, {&read, wholeWord});
        log.add({Dependency({VK_PIPELINE_STAGE_2_ALL_COMMANDS_BIT, 0, VK_PIPELINE_STAGE_2_ALL_COMMANDS_BIT},
                            host->queue, token)});
    });
    return std::make_shared<Signal>(std::move(signal));
}

} // namespace extrema::checks
