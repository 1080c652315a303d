// One execution of a command, and the ways in which it has touched memory.
#pragma once

#include <deque>
#include <map>
#include <mutex>
#include <tuple>

#include "checks/barriers/scopes.hpp"
#include "checks/resource.hpp"
#include "checks/site.hpp"

namespace extrema::checks {

class Checker;
class Pass;
struct Command;

/// What a run of commands has in common. Its texts are printable.
struct Surroundings {
    std::string commandBuffer; ///< Its debug name.
    std::vector<std::string> labels;
    uint64_t submission = 0; ///< Counted on the device, from 1.
    uint32_t queue = 0;
};

/// All that one command does to one resource in one way, from one instruction if it is a shader's.
struct Access {
    enum class Role : uint8_t {
        Plain,
        Atomic,
        Transition,
        FinalTransition, ///< Out of a render pass.
        LoadOrStore,     ///< Of an attachment, or its resolve.
        Attachment,      ///< By the draws of a subpass, anywhere in an area.
        Pixel,           ///< By one draw, of exactly the pixels that it covers.
    };

    const Command* command = nullptr;
    Use use;
    Role role{};
    const char* what = ""; ///< Such as "load operation". Empty for "read" or "write".
    std::shared_ptr<const Resource> resource;
    std::shared_ptr<const ShaderSites> shader;
    uint32_t siteIndex = 0;

    const Site* site() const { return shader ? &shader->sites[siteIndex] : nullptr; }
    bool isTransition() const { return role == Role::Transition || role == Role::FinalTransition; }
    /// Whether what was done to the same bytes before no longer matters.
    bool supersedes() const { return use.writes && role != Role::Atomic; }
    /// Orders accesses as the program does, whichever thread met them first.
    std::tuple<uint64_t, uint64_t, uint32_t, ResourceId> order() const;
};

/// A subpass, or an instance of dynamic rendering, has a number. Those of one render pass instance share the bits above
/// these. Zero is outside any.
constexpr uint32_t subpassBits = 20;

constexpr bool areInOnePass(uint64_t first, uint64_t second) {
    return first != 0 && first >> subpassBits == second >> subpassBits;
}

/// Consecutive draws with the same shaders and no dependency between them are one of these.
struct Command {
    /// Such as: vkCmdDispatch (command 4 of command buffer "frame", submission 2) under label "blur".
    std::string describe() const;
    /// With the shader's stage, the pipeline and perhaps the invocation.
    Party party(std::string role, const ShaderSites& shader, const Site& site,
                std::optional<uint64_t> invocation) const;

    /// The one that equals `wanted`, which is added if there is none. Any thread may call it.
    const Access& intern(Access wanted) const;

    Checker* checker = nullptr;
    const char* name = "";
    uint32_t first = 0; ///< Counted in the command buffer, from 1. Zero for a command of a queue or of the host.
    uint32_t last = 0;
    std::shared_ptr<const Surroundings> surroundings;
    std::string pipeline;  ///< Its debug name.
    uint64_t tick = 0;     ///< Grows along the order in which the device ran its commands.
    uint64_t position = 0; ///< How many dependencies came before it.
    uint64_t subpass = 0;

    // For its shaders.
    Pass* pass = nullptr; ///< Only while it runs.
    bool writesMemory = false;
    bool runsAlone = false;            ///< One thread runs them in order: see checks/trial.hpp.
    bool readsInOrder = false;         ///< They see what earlier primitives wrote to the attachments.
    bool hasDefaultAttributes = false; ///< maintenance9 defines the vertex inputs that have no attribute.
    bool writesAnywhere = false;       ///< And not only to `writable`.
    bool writesUnseen = false;         ///< Some of `writable` is not followed.
    std::vector<Range> writable;
    uint32_t writtenOutputs = 0; ///< A bit for each component of each location that reaches an attachment.

    /// Why a site of a shader read undefined memory.
    struct Origin {
        const Access* read;
        const Access* cause; ///< Null if nothing has written it since its allocation.
    };
    void noteOrigin(const Origin& origin) const;
    std::optional<Origin> originOf(const ShaderSites& shader, uint32_t site) const;

    void forgetOrigins() const { origins_.clear(); }

    mutable bool isInUse = false; ///< For the sweep of those that no state refers to.

private:
    using Key =
        std::tuple<const ShaderSites*, uint32_t, const Resource*, Stages, AccessFlags, Access::Role, const char*>;

    mutable std::mutex mutex_;
    mutable std::map<Key, Access> accesses_;
    mutable std::map<std::pair<const ShaderSites*, uint32_t>, Origin> origins_;
};

/// Its command, and its shader's line if it has one.
Party partyOf(const Access& access, std::optional<uint64_t> invocation = {});

/// Tells an access from those that another fix would concern.
std::string keyOf(const Access& access);

} // namespace extrema::checks
