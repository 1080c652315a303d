#include "ir/program_cache.hpp"

#include "base/assert.hpp"
#include "base/summary.hpp"

namespace extrema::ir {
namespace {

/// How many programs that callers still share are passed over in one eviction.
constexpr uint32_t maxReprieves = 16;

} // namespace

ProgramCache::ProgramCache(size_t budget) : budget_(budget) {}

ProgramCache::~ProgramCache() = default;

std::shared_ptr<const Program> ProgramCache::findOrMake(std::string_view key,
                                                        FunctionRef<std::shared_ptr<const Program>()> make) {
    Entries outside; // What is in it at the end is destroyed without the lock.
    std::unique_lock lock(mutex_);
    if (const auto found = index_.find(key); found != index_.end())
        return use(found->second);

    // Other programs can be made meanwhile. If two threads make the same one, the first stays.
    lock.unlock();
    outside.push_back({std::string(key), make()});
    lock.lock();
    const auto [found, isNew] = index_.try_emplace(outside.front().key, outside.begin());
    if (isNew)
        entries_.splice(entries_.begin(), outside);
    std::shared_ptr<const Program> program = use(found->second);
    evictInto(outside);
    return program;
}

std::shared_ptr<const Program> ProgramCache::use(Entries::iterator entry) {
    entries_.splice(entries_.begin(), entries_, entry);
    // A program grows when it is compiled.
    const size_t bytes = entry->program->bytes() + entry->key.size();
    bytes_ += bytes - entry->bytes;
    entry->bytes = bytes;
    return entry->program;
}

void ProgramCache::evictInto(Entries& evicted) {
    for (uint32_t reprieves = 0; bytes_ > budget_ && entries_.size() > fewestPrograms;) {
        const auto oldest = std::prev(entries_.end());
        // A caller that keeps a program uses it without asking again, and letting it go would free nothing.
        if (oldest->program.use_count() > 1 && reprieves++ < maxReprieves) {
            use(oldest);
            continue;
        }
        bytes_ -= oldest->bytes;
        index_.erase(oldest->key);
        evicted.splice(evicted.end(), entries_, oldest);
        tally(Tally::ProgramsEvicted);
    }
    EXTREMA_ASSERT(index_.size() == entries_.size());
}

} // namespace extrema::ir
