#include "ir/program_cache.hpp"

#include <map>
#include <mutex>

namespace extrema::ir {

struct ProgramCache::State {
    std::mutex mutex;
    std::map<std::string, std::unique_ptr<Program>, std::less<>> programs;
};

ProgramCache::ProgramCache() : state_(std::make_unique<State>()) {}

ProgramCache::~ProgramCache() = default;

const Program& ProgramCache::find(std::string_view key, std::string_view name, FunctionRef<void()> emitter,
                                  const ProgramOptions& options) {
    std::unique_lock lock(state_->mutex);
    if (const auto found = state_->programs.find(key); found != state_->programs.end())
        return *found->second;
    // Other programs can be made meanwhile. If two threads make the same one, the first stays.
    lock.unlock();
    auto program = std::make_unique<Program>(std::string(name), emitter, options);
    lock.lock();
    return *state_->programs.try_emplace(std::string(key), std::move(program)).first->second;
}

} // namespace extrema::ir
