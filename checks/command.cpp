#include "checks/command.hpp"

#include <cinttypes>

#include "base/log.hpp"

namespace extrema::checks {

std::tuple<uint64_t, uint64_t, uint32_t, ResourceId> Access::order() const {
    return {command->tick, use.stages, siteIndex, resource ? resource->id : 0};
}

std::string Command::describe() const {
    const Surroundings& around = *surroundings;
    std::string text = name + std::string(" (");
    if (first != 0) {
        text += first == last ? formatText("command %u", first) : formatText("among commands %u to %u", first, last);
        text += around.commandBuffer.empty() ? " of its command buffer, "
                                             : " of command buffer \"" + around.commandBuffer + "\", ";
    }
    if (around.submission != 0)
        text += formatText("submission %" PRIu64, around.submission);
    else
        text += "on the host";
    text += around.queue != 0 && around.submission != 0 ? formatText(", queue %u)", around.queue) : ")";
    for (size_t index = 0; index < around.labels.size(); ++index)
        text += (index == 0 ? " under label \"" : " > \"") + around.labels[index] + "\"";
    return text;
}

Party Command::party(std::string role, const ShaderSites& shader, const Site& site,
                     std::optional<uint64_t> invocation) const {
    const std::string who = invocation ? shader.describeInvocation(*invocation) + ", in " : "";
    const std::string owner = pipeline.empty() ? "" : " of pipeline \"" + pipeline + "\"";
    return {std::move(role), who + "the " + shader.describeStage() + owner + ", in " + describe(),
            shader.sourceOf(site)};
}

const Access& Command::intern(Access wanted) const {
    wanted.command = this;
    const Key key{wanted.shader.get(), wanted.siteIndex, wanted.resource.get(), wanted.use.stages, wanted.use.access,
                  wanted.role,         wanted.what};
    const std::lock_guard lock(mutex_);
    return accesses_.try_emplace(key, std::move(wanted)).first->second;
}

void Command::noteOrigin(const Origin& origin) const {
    const auto orderOf = [](const Origin& each) {
        return std::pair(each.read->order(), each.cause != nullptr ? each.cause->command->tick : 0);
    };
    const std::lock_guard lock(mutex_);
    const auto [known, isNew] = origins_.try_emplace({origin.read->shader.get(), origin.read->siteIndex}, origin);
    if (orderOf(origin) < orderOf(known->second))
        known->second = origin;
}

std::optional<Command::Origin> Command::originOf(const ShaderSites& shader, uint32_t site) const {
    const std::lock_guard lock(mutex_);
    const auto found = origins_.find({&shader, site});
    return found != origins_.end() ? std::optional(found->second) : std::nullopt;
}

Party partyOf(const Access& access, std::optional<uint64_t> invocation) {
    std::string role = *access.what != '\0'                  ? access.what
                       : access.role == Access::Role::Atomic ? "atomic"
                       : access.use.writes                   ? "write"
                                                             : "read";
    const Site* site = access.site();
    if (site == nullptr)
        return {role, access.command->describe()};
    return access.command->party(role + " of " + access.shader->texts[site->subject], *access.shader, *site,
                                 invocation);
}

std::string keyOf(const Access& access) {
    // One barrier serves all the lines that use a variable.
    if (const Site* site = access.site())
        return formatText("%" PRIx64 " %d ", access.shader->facts.identity, access.use.writes) +
               access.shader->texts[site->subject];
    return formatText("%s %s %" PRIx64 " %s %s", access.command->name, access.what, access.use.access,
                      access.command->pipeline.c_str(), access.resource ? access.resource->name().c_str() : "");
}

} // namespace extrema::checks
