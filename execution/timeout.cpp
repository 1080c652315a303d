#include "execution/timeout.hpp"

#include <mutex>
#include <optional>

namespace extrema::execution {

void runCancellable(ThreadPool& pool, uint32_t count, ThreadPool::Job job) {
    std::mutex mutex;
    std::optional<Timeout> culprit;
    try {
        pool.run(count, [&](uint32_t index, uint32_t worker) {
            try {
                job(index, worker);
            } catch (const Timeout& timeout) {
                const std::lock_guard lock(mutex);
                if (!culprit || timeout.runningSince < culprit->runningSince)
                    culprit = timeout;
                throw;
            }
        });
    } catch (const Timeout& timeout) {
        throw Timeout(culprit.value_or(timeout));
    }
}

} // namespace extrema::execution
