// A cache may drop a program at any time, so whatever is going to run one holds it.
#pragma once

#include "ir/program_cache.hpp"

namespace extrema::execution {

using SharedProgram = std::shared_ptr<const ir::Program>;

/// How many programs shareProgram() has made, in all caches. No more can have been dropped while they were held.
uint64_t programsMade();
void countProgramMade();

template <class Key>
SharedProgram shareProgram(ir::ProgramCache& cache, const Key& key, std::string_view name, FunctionRef<void()> emitter,
                           const ir::ProgramOptions& options = {}) {
    const auto make = [&] {
        countProgramMade();
        emitter();
    };
    return cache.share(key, name, make, options);
}

/// For the programs of draws that depend on no shader.
ir::ProgramCache& fixedFunctionPrograms();

} // namespace extrema::execution
