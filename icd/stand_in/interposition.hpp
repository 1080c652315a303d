// Commands that take the place of the driver's own on a stand-in, or under EXTREMA_FAULT. They are handed out only
// then, so they cost nothing otherwise.
#pragma once

#include <vector>

#include "icd/core/dispatch.hpp"
#include "icd/core/guard.hpp"
#include "icd/generated/entry_points.hpp"

namespace extrema::icd {

/// What the application gets for a command.
PFN_vkVoidFunction functionFor(const EntryPoint& entry);

struct Interposer {
    const char* name; ///< Without its author.
    PFN_vkVoidFunction function;
};

using Interposers = std::vector<Interposer>;

Interposers faultInterposers();
Interposers resourceInterposers();
Interposers descriptorInterposers();
Interposers pipelineInterposers();
Interposers commandInterposers();
Interposers extensionInterposers();

template <auto function>
Interposer replacing(const char* name) {
    return {name, reinterpret_cast<PFN_vkVoidFunction>(&Guarded<function>::call)};
}

template <auto check, auto command>
struct CheckedCommand;

template <auto check, class Result, class... Arguments, Result (*command)(Arguments...)>
struct CheckedCommand<check, command> {
    static Result call(Arguments... arguments) {
        check(arguments...);
        return command(arguments...);
    }
};

/// `check` takes the command's arguments, and runs before it.
template <auto check, auto command>
Interposer checking(const char* name) {
    return replacing<&CheckedCommand<check, command>::call>(name);
}

} // namespace extrema::icd
