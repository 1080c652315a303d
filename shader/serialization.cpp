// A shader's identity, and its bytes in a pipeline cache.
#include <algorithm>
#include <cstring>

#define XXH_INLINE_ALL
#include <xxhash.h>

#include "base/settings.hpp"
#include "checks/site.hpp"
#include "shader/imports.hpp"
#include "shader/shader.hpp"
#include "shader/spirv/limits.hpp"

namespace extrema::shader {

namespace {

class Writer {
public:
    template <class Plain>
    void put(const Plain& value) {
        putBytes(std::span(&value, 1));
    }

    template <class Container>
    void putAll(const Container& elements) {
        put(uint64_t{elements.size()});
        putBytes(std::span(elements.data(), elements.size()));
    }

    std::vector<std::byte> bytes;

private:
    template <class Plain>
    void putBytes(std::span<const Plain> elements) {
        static_assert(std::is_trivially_copyable_v<Plain>);
        const auto raw = std::as_bytes(elements);
        bytes.insert(bytes.end(), raw.begin(), raw.end());
    }
};

/// Once it has run out of bytes it stays failed, and reads nothing more.
class Reader {
public:
    explicit Reader(std::span<const std::byte> bytes) : rest_(bytes) {}

    template <class Plain>
    void get(Plain& value) {
        getBytes(&value, sizeof value);
    }

    size_t getCount(size_t elementBytes) {
        uint64_t count = 0;
        get(count);
        failed_ |= count > rest_.size() / elementBytes;
        return failed_ ? 0 : count;
    }

    template <class Container>
    void getAll(Container& elements) {
        elements.resize(getCount(sizeof elements[0]));
        getBytes(elements.data(), elements.size() * sizeof elements[0]);
    }

    bool finished() const { return !failed_ && rest_.empty(); }

private:
    void getBytes(void* target, size_t size) {
        failed_ |= size > rest_.size();
        if (failed_ || size == 0)
            return;
        std::memcpy(target, rest_.data(), size);
        rest_ = rest_.subspan(size);
    }

    std::span<const std::byte> rest_;
    bool failed_ = false;
};

bool isKnown(const ir::Callee& callee, const Translation& translation) {
    const auto low = static_cast<uint32_t>(callee.detail);
    switch (static_cast<Import>(callee.import)) {
    case Import::SystemValue: return low <= static_cast<uint32_t>(SystemValue::SubgroupId) && callee.detail >> 32 < 4;
    case Import::LoadInput:
    case Import::LoadOutput:
    case Import::StoreOutput:
    case Import::Interpolate: return low < slot::count;
    case Import::EmitVertex:
    case Import::EndPrimitive: return low < maxStreams;
    case Import::Stop:
    case Import::ReportBounds: return low < translation.sites.size();
    case Import::Check: return translation.checked != nullptr;
    default: return callee.import <= static_cast<uint32_t>(Import::CheckAddress);
    }
}

void putSites(Writer& writer, const checks::ShaderSites& shader) {
    writer.put(shader.facts);
    writer.putAll(shader.sites);
    writer.putAll(shader.writtenBindings);
    writer.putAll(shader.sharedVariables);
    writer.put(uint64_t{shader.texts.size()});
    for (const std::string& text : shader.texts)
        writer.putAll(text);
}

bool getSites(Reader& reader, checks::ShaderSites& shader) {
    reader.get(shader.facts);
    reader.getAll(shader.sites);
    reader.getAll(shader.writtenBindings);
    reader.getAll(shader.sharedVariables);
    shader.texts.resize(reader.getCount(sizeof(uint64_t)));
    for (std::string& text : shader.texts)
        reader.getAll(text);
    return std::ranges::all_of(shader.sites, [&](const checks::Site& site) {
        return std::max({site.subject, site.detail, site.advice, site.file, site.text}) < shader.texts.size();
    });
}

bool isSound(const Translation& translation) {
    const auto isImport = [&](const ir::Callee& callee) {
        return callee.family == nullptr && isKnown(callee, translation);
    };
    const auto isCapture = [](const Capture& capture) { return capture.slot < slot::count && capture.buffer < 4; };
    const auto isNeverStored = [](const ir::Instruction& instruction) {
        return instruction.op == ir::Op::CallHost || ir::info(instruction.op).family == ir::Family::Group;
    };
    const ir::Function& body = translation.body;
    return body.lanes == translation.interface.lanes && translation.interface.sharedBytes <= limits::sharedBytes &&
           std::all_of(body.callees.begin(), body.callees.end(), isImport) &&
           std::all_of(translation.captures.begin(), translation.captures.end(), isCapture) &&
           ir::validate(body).empty() && std::none_of(body.code.begin(), body.code.end(), isNeverStored);
}

} // namespace

std::array<uint64_t, 2> Shader::identify(const Source& source) {
    Writer writer;
    writer.put(XXH3_128bits(source.code.data(), source.code.size_bytes()));
    writer.put(std::array<uint32_t, 6>{source.stage, source.lanes, source.viewIndexFromDeviceIndex,
                                       settings().debug.bounds, settings().debug.validate,
                                       settings().timeoutSeconds > 0});
    writer.put(std::array<uint32_t, 2>{source.subgroupSize, source.relaxesPrecision});
    writer.put(settings().checks.bits());
    writer.putAll(std::string_view(source.entryPoint));
    for (uint32_t set = 0; set < maxDescriptorSets; ++set)
        writer.putAll(source.layout != nullptr ? std::span((*source.layout)[set]) : std::span<const BindingLayout>());
    writer.putAll(source.mappings);
    if (const VkSpecializationInfo* info = source.specialization) {
        writer.putAll(std::span(info->pMapEntries, info->mapEntryCount));
        writer.putAll(std::span(static_cast<const std::byte*>(info->pData), info->dataSize));
    }
    const XXH128_hash_t hash = XXH3_128bits(writer.bytes.data(), writer.bytes.size());
    return {hash.low64, hash.high64};
}

std::vector<std::byte> Shader::serialize() const {
    const ir::Function& body = translation_.body;
    Writer writer;
    writer.put(translation_.interface);
    writer.putAll(translation_.captures);
    writer.put(body.lanes);
    writer.put(body.scratchBytes);
    writer.putAll(body.code);
    writer.putAll(body.variables);
    writer.putAll(body.laneWords);
    writer.putAll(body.callees);
    writer.putAll(translation_.tables);
    writer.put(uint64_t{translation_.sites.size()});
    for (const std::string& site : translation_.sites)
        writer.putAll(site);
    writer.put(settings().checks.bits());
    if (translation_.checked)
        putSites(writer, *translation_.checked);
    writer.put(XXH3_64bits(writer.bytes.data(), writer.bytes.size()));
    return std::move(writer.bytes);
}

std::shared_ptr<const Shader> Shader::deserialize(std::span<const std::byte> bytes) {
    XXH64_hash_t checksum = 0;
    if (bytes.size() < sizeof checksum)
        return nullptr;
    const std::span<const std::byte> payload = bytes.first(bytes.size() - sizeof checksum);
    Reader(bytes.last(sizeof checksum)).get(checksum);
    if (checksum != XXH3_64bits(payload.data(), payload.size()))
        return nullptr;

    Translation translation;
    ir::Function& body = translation.body;
    Reader reader(payload);
    reader.get(translation.interface);
    reader.getAll(translation.captures);
    reader.get(body.lanes);
    reader.get(body.scratchBytes);
    reader.getAll(body.code);
    reader.getAll(body.variables);
    reader.getAll(body.laneWords);
    reader.getAll(body.callees);
    reader.getAll(translation.tables);
    translation.sites.resize(reader.getCount(sizeof(uint64_t)));
    for (std::string& site : translation.sites)
        reader.getAll(site);
    // Descriptors differ under the checks, so a binary from another setting could not read them.
    uint32_t checks = 0;
    reader.get(checks);
    if (checks != settings().checks.bits() ||
        (checks != 0 && !getSites(reader, *(translation.checked = std::make_shared<checks::ShaderSites>()))))
        return nullptr;
    if (!reader.finished() || !isSound(translation))
        return nullptr;
    return std::shared_ptr<const Shader>(new Shader(std::move(translation)));
}

} // namespace extrema::shader
