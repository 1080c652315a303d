// What the translation adds to a shader under EXTREMA_CHECK: a table of its sites, and calls of hooks that name them.
// Every function of this folder does nothing if its check is off.
#pragma once

#include <map>

#include "base/settings.hpp"
#include "checks/site.hpp"
#include "shader/checks/debug_info.hpp"
#include "shader/checks/hooks.hpp"
#include "shader/memory/pointer.hpp"

namespace extrema::shader {

class Instrumentation {
public:
    explicit Instrumentation(Context& context);

    /// At the present source line, unless `site` has one.
    uint32_t addSite(checks::Site site);
    void setLine(checks::Site& site);
    uint32_t addText(std::string text);
    /// Such as "lights.color" (set 0, binding 1), as a text.
    uint32_t subjectOf(const Variable* variable, const Member* member = nullptr);
    /// The mark of the values that `subject` has before it is written.
    uint32_t addOrigin(uint32_t subject, const char* advice);

    std::vector<ir::Value> call(Hook hook, uint32_t site, std::span<const ir::Value> arguments,
                                std::initializer_list<ir::Type> results = {});

    /// After the entry point's declarations, and at its end.
    void enter();
    void leave();
    /// Lowers the marks, and completes the sites.
    void finish(ir::Function& body);

    const Checks on = settings().checks;
    checks::ShaderSites& shader;

    /// What the access in hand has beyond a plain one.
    checks::Site atomic;
    bool isInInterlock = false;
    bool hasAliasedSharedMemory = false;
    std::map<const Variable*, checks::WrittenBinding> bindings;

    /// Of an output's slot.
    struct Output {
        ir::Variable<ir::UInt> change; ///< Its mark, XOR `mark`.
        uint32_t mark;
        Context::SourceLine lastStore;
    };
    std::map<uint32_t, Output> outputs;
    std::map<const Variable*, uint32_t> origins;

private:
    std::string nameOf(const Variable* variable, const Member* member);

    Context& context_;
    DebugInfo debugInfo_;
    std::map<std::string, uint32_t> texts_;
    std::map<std::pair<const Variable*, const Member*>, uint32_t> subjects_;
};

} // namespace extrema::shader
