#pragma once

#include <memory>
#include <string>
#include <string_view>
#include <type_traits>

#include "ir/program.hpp"

namespace extrema::ir {

/// Programs by the state that they are specialised on. They live as long as the cache. Any thread may use it.
class ProgramCache {
public:
    ProgramCache();
    ~ProgramCache();
    ProgramCache(const ProgramCache&) = delete;
    ProgramCache& operator=(const ProgramCache&) = delete;

    template <class Key>
    const Program& get(const Key& key, std::string_view name, FunctionRef<void()> emitter,
                       const ProgramOptions& options = {}) {
        static_assert(std::has_unique_object_representations_v<Key>, "a key has no padding and no floats");
        return find({reinterpret_cast<const char*>(&key), sizeof key}, name, emitter, options);
    }

private:
    const Program& find(std::string_view key, std::string_view name, FunctionRef<void()> emitter,
                        const ProgramOptions& options);

    struct State;
    std::unique_ptr<State> state_;
};

} // namespace extrema::ir
