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
                                  uint32_t lanes) {
    const std::lock_guard lock(state_->mutex);
    auto found = state_->programs.find(key);
    if (found == state_->programs.end())
        found = state_->programs.emplace(key, std::make_unique<Program>(std::string(name), emitter, lanes)).first;
    return *found->second;
}

} // namespace extrema::ir
