#include "checks/faults.hpp"

#include <cinttypes>

#include "base/log.hpp"
#include "checks/checker.hpp"

namespace extrema::checks {
namespace {

/// Adds why some memory was undefined, and what would have prevented that.
void explain(Finding& finding, const Access* cause) {
    if (cause == nullptr) {
        finding.headline += ", which nothing has written since its memory was allocated";
        finding.fix = "fill, clear or upload it first; new memory need not be zero";
    } else if (cause->isTransition()) {
        finding.headline += ", which nothing has written since a transition from VK_IMAGE_LAYOUT_UNDEFINED";
        finding.fix = "clear or write it after the transition; or to keep its contents, give its present layout as "
                      "the old one";
    } else if (cause->role == Access::Role::LoadOrStore) {
        finding.headline += ", which a render pass left undefined";
        finding.fix = "use LOAD or CLEAR, and STORE, in place of DONT_CARE; or draw to every pixel that is read later";
    } else {
        finding.headline += ", which was copied from a value that was never written";
        finding.fix = "write the source before it is copied";
    }
    if (cause != nullptr)
        finding.parties.insert(finding.parties.begin(), partyOf(*cause));
}

/// An address differs from run to run, and says less than the buffer beside it.
std::string describeAddress(const Registry& registry, uint64_t address) {
    const auto buffer = registry.findNear(address);
    if (!buffer)
        return formatText("address 0x%" PRIx64 ", which is near no buffer", address);
    return formatText("offset %" PRId64 " of %" PRIu64 " bytes in ",
                      static_cast<int64_t>(address - buffer->range.begin), buffer->range.end - buffer->range.begin) +
           buffer->describe() + (buffer->isDestroyed ? ", which was destroyed" : "");
}

} // namespace

void offerOutOfRange(const Frame& frame, uint32_t index, uint32_t lane) {
    const ShaderSites& shader = *frame.shader;
    const Site& site = shader.sites[index];
    const Command& command = *frame.command;
    const auto describe = [&] {
        const uint64_t amount = uint64_t{frame.high[lane]} << 32 | frame.low[lane];
        const std::string& quantity = shader.texts[site.detail];
        std::string headline =
            shader.texts[site.subject] + ", at " +
            (quantity.ends_with("address") ? describeAddress(command.checker->resources, amount)
                                           : quantity + " " + std::to_string(static_cast<int64_t>(amount)));
        if (const uint32_t length = frame.resources[lane]; length != 0)
            headline += formatText(quantity == "offset" ? " of %u bytes" : " of %u", length);
        if (const auto resource = command.checker->resources.find(frame.words[0][lane]))
            headline += " in " + resource->describe();
        return Finding{Check::Bounds,
                       headline,
                       {command.party("access", shader, site, frame.invocation(lane))},
                       site.advice != 0
                           ? shader.texts[site.advice]
                           : "keep the " + quantity + " in range, with a test or a clamp; or make the range larger"};
    };
    command.checker->findings.offer("bounds " + shader.keyOf(site), {command.tick, index, frame.invocation(lane)},
                                    describe);
}

void offerOutOfRange(const Command& command, const ShaderSites& shader, uint32_t topic, const std::string& headline,
                     uint64_t order) {
    command.checker->findings.offer(
        formatText("fetch %" PRIx64 " %u", shader.facts.identity, topic), {command.tick, topic, order}, [&] {
            const std::string owner = command.pipeline.empty() ? "" : "pipeline \"" + command.pipeline + "\", in ";
            return Finding{Check::Bounds,
                           headline,
                           {{"read", owner + command.describe()}},
                           "draw fewer vertices or instances, correct the indices, or bind a larger range"};
        });
}

const char* faultOfDescriptor(const Registry& registry, const Resource* resource, const ViewUse* view, uint64_t sampler,
                              const Site& site) {
    if (resource == nullptr || resource->isDestroyed)
        return site.space == Space::Image ? "refers to an image that was destroyed"
                                          : "refers to a buffer that was destroyed";
    if (resource->isGone())
        return "refers to memory that was freed";
    if (view != nullptr && view->isDestroyed)
        return "refers to a view that was destroyed";
    if (sampler == Frame::missingSampler)
        return "has a sampler that was never written";
    if (sampler != 0 && registry.isDestroyedSampler(reinterpret_cast<const void*>(sampler)))
        return "refers to a sampler that was destroyed";
    return nullptr;
}

void offerStaleDescriptor(const Frame& frame, uint32_t index, uint32_t lane, const char* fault,
                          const Resource* resource) {
    const ShaderSites& shader = *frame.shader;
    const Site& site = shader.sites[index];
    const Command& command = *frame.command;
    const std::string& subject = shader.texts[site.subject];
    const std::string key = formatText("descriptor %" PRIx64 " ", shader.facts.identity) + subject + fault;
    command.checker->findings.offer(key, {command.tick, index, frame.invocation(lane)}, [&] {
        return Finding{Check::Bounds,
                       "the descriptor of " + subject + " " + fault +
                           (resource ? " (" + resource->describe() + ")" : ""),
                       {command.party("access", shader, site, frame.invocation(lane))},
                       "write the descriptor before the command runs, and keep its objects until that is complete"};
    });
}

void offerWrongLayout(const Access& access, const WrongLayout& wrong, VkImageLayout expected,
                      std::optional<uint64_t> invocation) {
    const Command& command = *access.command;
    const std::string key = formatText("layout %d %d ", wrong.actual, expected) + keyOf(access);
    command.checker->findings.offer(key, {command.tick, access.siteIndex, invocation.value_or(0)}, [&] {
        const std::string actual = nameOf(wrong.actual);
        const std::string stated = nameOf(expected);
        return Finding{Check::Barriers,
                       describe(*access.resource, wrong.subresource) + " is in the layout " + actual +
                           ", but is used as " + stated,
                       {partyOf(access, invocation)},
                       access.isTransition() ? "give " + actual + " as the old layout"
                                             : "transition it from " + actual + " to " + stated + " first"};
    });
}

void offerUndefinedUse(const Frame& frame, uint32_t index, uint32_t lane) {
    const ShaderSites& shader = *frame.shader;
    const uint32_t source = siteOfMark(frame.low[lane]);
    if (source >= shader.sites.size())
        return;
    const Site& use = shader.sites[index];
    const Site& origin = shader.sites[source];
    const Command& command = *frame.command;
    const std::string& subject = shader.texts[origin.subject];
    const auto describe = [&] {
        Finding finding{Check::Uninitialized,
                        shader.texts[use.subject] + " depends on " + subject,
                        {command.party("use", shader, use, frame.invocation(lane))},
                        shader.texts[origin.detail]};
        const std::optional<Command::Origin> memory = command.originOf(shader, source);
        if (!memory) {
            finding.headline += ", which was never written";
            return finding;
        }
        finding.headline += " in " + memory->read->resource->describe();
        finding.parties.insert(finding.parties.begin(), partyOf(*memory->read));
        explain(finding, memory->cause);
        return finding;
    };
    // One write would serve all the uses.
    command.checker->findings.offer(formatText("undefined %" PRIx64 " ", shader.facts.identity) + subject,
                                    {command.tick, index, frame.invocation(lane)}, describe);
}

void offerUndefinedUse(const Access& access, const std::string& place, const Access* cause, uint64_t order) {
    access.command->checker->findings.offer("undefined " + keyOf(access), {access.command->tick, 0, order}, [&] {
        Finding finding{Check::Uninitialized, "the " + (access.what + (" uses " + place)), {partyOf(access)}};
        explain(finding, cause);
        return finding;
    });
}

} // namespace extrema::checks
