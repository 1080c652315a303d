#include "base/thread_pool.hpp"

#include <algorithm>
#include <atomic>
#include <condition_variable>
#include <mutex>
#include <vector>

#include "base/assert.hpp"
#include "base/lasting.hpp"
#include "base/log.hpp"
#include "base/settings.hpp"
#include "base/thread.hpp"

namespace extrema {
namespace {

thread_local uint32_t aloneScopes = 0;

std::atomic<uint32_t> courtesies;
const ForkReset courtesiesReset([](void* /*unused*/) { courtesies = 0; });

struct ProcessPool {
    std::mutex mutex;
    std::weak_ptr<ThreadPool> pool;
};

Lasting<ProcessPool> processPool;

} // namespace

ThreadPool::Courtesy::Courtesy() {
    ++courtesies;
}

ThreadPool::Courtesy::~Courtesy() {
    --courtesies;
}

struct ThreadPool::Shared {
    uint32_t cores = 0; ///< Found when first needed.
    std::atomic<bool> busy = false;
    std::vector<Thread> threads;

    std::mutex mutex;
    std::condition_variable wake;
    std::condition_variable done;
    const Job* job = nullptr;
    Audience audience = nullptr;
    uint32_t vacancies = 0; ///< How many more workers may join the job.
    uint32_t working = 0;
    bool stopping = false;
    std::exception_ptr failure;

    /// Each worker starts in its own part of the indices. Neighbouring pieces of work lie side by side in memory, and
    /// cores that write there at once take each other's cache lines, through prefetching if not otherwise.
    struct alignas(64) Part {
        std::atomic<uint64_t> next = 0;
        uint64_t end = 0;
    };
    std::vector<Part> parts;
    uint32_t partCount = 0;

    void divide(uint64_t count, uint32_t workers) {
        EXTREMA_ASSERT(working == 0 && workers <= parts.size());
        partCount = workers;
        for (uint32_t part = 0; part < workers; ++part) {
            parts[part].next = count * part / workers;
            parts[part].end = count * (part + 1) / workers;
        }
    }

    void takeIndices(uint32_t worker) {
        try {
            for (uint32_t step = 0; step < partCount; ++step) {
                Part& part = parts[(worker + step) % partCount];
                for (uint64_t index = 0; part.next.load(std::memory_order_relaxed) < part.end &&
                                         (index = part.next.fetch_add(1, std::memory_order_relaxed)) < part.end;)
                    (*job)(static_cast<uint32_t>(index), worker);
            }
        } catch (...) {
            for (uint32_t part = 0; part < partCount; ++part)
                parts[part].next = parts[part].end;
            const std::lock_guard lock(mutex);
            failure = std::current_exception();
        }
    }

    void serve(uint32_t worker) {
        std::unique_lock lock(mutex);
        for (;;) {
            wake.wait(lock, [&] { return stopping || vacancies > 0; });
            if (stopping)
                return;
            --vacancies;
            ++working;
            const AudienceScope scope(audience);
            lock.unlock();
            takeIndices(worker);
            lock.lock();
            vacancies = 0;
            if (--working == 0)
                done.notify_one();
        }
    }

    void startThreads(uint32_t wanted) {
        try {
            threads.reserve(wanted);
            while (threads.size() < wanted) {
                const auto worker = static_cast<uint32_t>(threads.size() + 1);
                threads.emplace_back("extrema-worker", [this, worker] { serve(worker); });
            }
        } catch (const std::exception&) {
            // The threads that there are, if only the caller, do the work.
        }
    }
};

std::shared_ptr<ThreadPool> ThreadPool::acquire() {
    const std::lock_guard lock(processPool->mutex);
    std::shared_ptr<ThreadPool> pool = processPool->pool.lock();
    if (!pool)
        processPool->pool = pool = std::make_shared<ThreadPool>(settings().threads);
    return pool;
}

ThreadPool::ThreadPool(uint32_t workerCount) : workerCount_(workerCount), shared_(std::make_unique<Shared>()) {
    shared_->parts = std::vector<Shared::Part>(workerCount);
}

ThreadPool::~ThreadPool() {
    {
        const std::lock_guard lock(shared_->mutex);
        shared_->stopping = true;
    }
    shared_->wake.notify_all();
    shared_->threads.clear();
}

ThreadPool::Alone::Alone() {
    ++aloneScopes;
}

ThreadPool::Alone::~Alone() {
    --aloneScopes;
}

void ThreadPool::run(uint32_t count, Job job) {
    Shared& shared = *shared_;
    if (count <= 1 || workerCount_ == 1 || aloneScopes != 0 || shared.busy.exchange(true, std::memory_order_acquire)) {
        for (uint32_t index = 0; index < count; ++index)
            job(index, 0);
        return;
    }
    const bool holdsBack = courtesies.load(std::memory_order_relaxed) != 0;
    if (holdsBack && shared.cores == 0)
        shared.cores = os::availableCores();
    const uint32_t helpers = std::min({count, workerCount_, holdsBack ? shared.cores : UINT32_MAX}) - 1;
    shared.startThreads(helpers);
    std::unique_lock lock(shared.mutex);
    shared.job = &job;
    shared.audience = AudienceScope::current();
    shared.divide(count, helpers + 1);
    shared.vacancies = helpers;
    lock.unlock();
    shared.wake.notify_all();
    shared.takeIndices(0);
    lock.lock();
    shared.vacancies = 0;
    shared.done.wait(lock, [&] { return shared.working == 0; });
    const std::exception_ptr failure = std::exchange(shared.failure, nullptr);
    lock.unlock();
    shared.busy.store(false, std::memory_order_release);
    if (failure)
        std::rethrow_exception(failure);
}

} // namespace extrema
