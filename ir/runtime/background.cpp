#include "ir/runtime/background.hpp"

#include <condition_variable>
#include <list>
#include <mutex>
#include <utility>

#include "base/lasting.hpp"
#include "base/os/module.hpp"
#include "base/thread.hpp"
#include "base/thread_pool.hpp"
#include "ir/program.hpp"

namespace extrema::ir {
namespace {

using Job = std::function<void(bool)>;

/// The compiler's thread. LLVM cannot be interrupted, so when the last scope ends, only an idle thread is waited for.
/// A busy one is detached, with a hold on the library, and serves any scopes that begin before it ends.
class Background {
public:
    void enter() {
        const std::lock_guard lock(mutex_);
        ++scopes_;
    }

    void leave() {
        Thread idle; // Joined without the lock.
        std::unique_lock lock(mutex_);
        // A forked child has none of its parent's scopes.
        if (scopes_ == 0 || --scopes_ != 0)
            return;
        const std::list<Job> dropped = std::exchange(jobs_, {});
        if (!isBusy_) {
            idle = std::move(thread_);
            ++dismissals_;
            isServed_ = false;
        } else if (thread_) {
            libraryHold_ = os::holdOwnLibrary();
            thread_.detach();
        }
        lock.unlock();
        wake_.notify_all();
        for (const Job& job : dropped)
            job(false);
    }

    bool add(Job job) {
        const std::lock_guard lock(mutex_);
        if (scopes_ == 0)
            return false;
        if (!isServed_)
            thread_ = Thread("extrema-compile", [this, dismissals = dismissals_] { serve(dismissals); });
        isServed_ = true;
        jobs_.push_back(std::move(job));
        wake_.notify_all();
        return true;
    }

private:
    void serve(uint64_t dismissals) {
        void* libraryHold = nullptr;
        std::unique_lock lock(mutex_);
        for (;;) {
            wake_.wait(lock, [&] { return dismissals_ != dismissals || !jobs_.empty(); });
            if (dismissals_ != dismissals)
                break;
            runFirstJob(lock);
            if (libraryHold_ != nullptr)
                libraryHold = std::exchange(libraryHold_, nullptr);
            if (scopes_ == 0) {
                isServed_ = false;
                break;
            }
        }
        lock.unlock();
        os::releaseAtThreadEnd(libraryHold);
    }

    void runFirstJob(std::unique_lock<std::mutex>& lock) {
        Job job = std::move(jobs_.front());
        jobs_.pop_front();
        isBusy_ = true;
        lock.unlock();
        {
            const ThreadPool::Courtesy courtesy;
            std::exchange(job, nullptr)(true);
        }
        lock.lock();
        isBusy_ = false;
    }

    std::mutex mutex_;
    std::condition_variable wake_;
    std::list<Job> jobs_;
    Thread thread_;               ///< None once it is detached.
    void* libraryHold_ = nullptr; ///< Until the detached thread takes it over.
    uint64_t dismissals_ = 0;     ///< A thread ends when this changes.
    uint32_t scopes_ = 0;
    bool isServed_ = false;
    bool isBusy_ = false;
};

Lasting<Background> background;

} // namespace

bool runInBackground(std::function<void(bool)> job) {
    try {
        return background->add(std::move(job));
    } catch (const std::exception&) {
        return false;
    }
}

RuntimeScope::RuntimeScope() {
    background->enter();
}

RuntimeScope::~RuntimeScope() {
    background->leave();
}

} // namespace extrema::ir
