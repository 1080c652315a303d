#pragma once

#include <list>
#include <memory>
#include <mutex>
#include <string>
#include <string_view>
#include <type_traits>
#include <unordered_map>

#include "ir/program.hpp"

namespace extrema::ir {

/// Programs by the state that they are specialised on. Past its budget of bytes, it lets go of those that were used
/// longest ago; a program lives on while a caller shares it. Any thread may use it.
class ProgramCache {
public:
    static constexpr size_t defaultBudget = size_t{12} << 20;

    /// However large they are, so that a few variants of a huge shader do not drive each other out.
    static constexpr size_t fewestPrograms = 16;

    explicit ProgramCache(size_t budget = defaultBudget);
    ~ProgramCache();
    ProgramCache(const ProgramCache&) = delete;
    ProgramCache& operator=(const ProgramCache&) = delete;

    /// The program that `emitter` makes for the key, made only if the cache lacks it.
    template <class Key>
    std::shared_ptr<const Program> share(const Key& key, std::string_view name, FunctionRef<void()> emitter,
                                         const ProgramOptions& options = {}) {
        static_assert(std::has_unique_object_representations_v<Key>, "a key has no padding and no floats");
        return findOrMake({reinterpret_cast<const char*>(&key), sizeof key},
                          [&] { return std::make_shared<const Program>(std::string(name), emitter, options); });
    }

    std::shared_ptr<const Program> findOrMake(std::string_view key, FunctionRef<std::shared_ptr<const Program>()> make);

private:
    struct Entry {
        std::string key;
        std::shared_ptr<const Program> program;
        size_t bytes = 0;
    };
    using Entries = std::list<Entry>;

    std::shared_ptr<const Program> use(Entries::iterator entry);
    void evictInto(Entries& evicted);

    const size_t budget_;
    std::mutex mutex_;
    Entries entries_; ///< The most recently used first.
    std::unordered_map<std::string_view, Entries::iterator> index_;
    size_t bytes_ = 0;
};

} // namespace extrema::ir
