#include "ir/runtime/background.hpp"

#include <condition_variable>
#include <mutex>
#include <new>
#include <utility>
#include <vector>

#include "base/thread.hpp"
#include "base/thread_pool.hpp"
#include "ir/program.hpp"
#include "ir/runtime/lasting.hpp"

namespace extrema::ir {
namespace {

class Background {
public:
    /// Never destroyed, since threads may still draw while the process exits. It owns nothing once stopped.
    static Background& instance() {
        alignas(Background) static std::byte storage[sizeof(Background)];
        static auto* background = new (storage) Background;
        return *background;
    }

    void enter() {
        const std::lock_guard lock(mutex_);
        ++scopes_;
    }

    void leave() {
        std::unique_lock lock(mutex_);
        if (--scopes_ == 0)
            stop(lock);
    }

    bool hasScopes() {
        const std::lock_guard lock(mutex_);
        return scopes_ != 0;
    }

    bool add(std::function<void()> job) {
        // At exit, this stops the thread before the static objects that emitters use are destroyed.
        static const struct StopAtExit {
            ~StopAtExit() {
                std::unique_lock lock(instance().mutex_);
                instance().exiting_ = true;
                instance().stop(lock);
            }
        } stopAtExit;

        const std::lock_guard lock(mutex_);
        if (scopes_ == 0 || exiting_)
            return false;
        if (!thread_.joinable())
            thread_ = startThread("extrema-compile", [this, generation = generation_] { serve(generation); });
        jobs_.push_back(std::move(job));
        wake_.notify_all();
        return true;
    }

private:
    void stop(std::unique_lock<std::mutex>& lock) {
        ++generation_;
        const std::vector<std::function<void()>> dropped = std::exchange(jobs_, {});
        std::thread thread = std::move(thread_);
        lock.unlock();
        wake_.notify_all();
        if (thread.joinable())
            thread.join();
    }

    void serve(uint64_t generation) {
        for (;;) {
            std::unique_lock lock(mutex_);
            wake_.wait(lock, [&] { return generation_ != generation || !jobs_.empty(); });
            if (generation_ != generation)
                return;
            const std::function<void()> job = std::move(jobs_.front());
            jobs_.erase(jobs_.begin());
            lock.unlock();
            const ThreadPool::Courtesy courtesy;
            job();
        }
    }

    std::mutex mutex_;
    std::condition_variable wake_;
    std::vector<std::function<void()>> jobs_;
    std::thread thread_;
    uint64_t generation_ = 0;
    uint32_t scopes_ = 0;
    bool exiting_ = false;
};

} // namespace

bool runInBackground(std::function<void()> job) {
    try {
        return Background::instance().add(std::move(job));
    } catch (const std::exception&) {
        return false;
    }
}

RuntimeScope::RuntimeScope() {
    Background::instance().enter();
}

RuntimeScope::~RuntimeScope() {
    Background::instance().leave();
}

bool isRuntimeInUse() {
    return Background::instance().hasScopes();
}

} // namespace extrema::ir
