#include "icd/stand_in/report.hpp"

#include <cinttypes>
#include <map>
#include <mutex>
#include <set>

#include "base/lasting.hpp"
#include "base/log.hpp"
#include "base/settings_text.hpp"

namespace extrema::icd {
namespace {

struct Reported {
    std::mutex mutex;
    std::map<std::string, std::set<std::string>> linesBySubject;
};

Lasting<Reported> reported;

std::string nameOfFormatFeature(VkFormatFeatureFlags2 feature) {
    for (const device::Enumerant& enumerant : device::allEnumerants())
        if (enumerant.value == feature && std::string_view(enumerant.name).starts_with("VK_FORMAT_FEATURE_2_"))
            return enumerant.name;
    return formatText("0x%" PRIx64, feature);
}

} // namespace

void Checker::atMost(const char* what, device::Number value, const char* limit, size_t element) const {
    const device::Member& member = device::memberNamed(limit);
    const device::Value most = member.get(device::description());
    if (value > most.at(element))
        report(limit, formatText("%s is %.15g, but %s is %s", what, static_cast<double>(value), limit,
                                 member.show(most).c_str()));
}

void Checker::atLeast(const char* what, uint64_t value, const char* limit) const {
    const auto least = static_cast<uint64_t>(device::memberNamed(limit).get(device::description())[0]);
    if (value < least)
        report(limit, formatText("%s is %" PRIu64 ", but %s is %" PRIu64, what, value, limit, least));
}

void Checker::multipleOf(const char* what, uint64_t value, const char* limit) const {
    const auto alignment = static_cast<uint64_t>(device::memberNamed(limit).get(device::description())[0]);
    if (value % alignment != 0)
        report(limit, formatText("%s is %" PRIu64 ", but %s is %" PRIu64, what, value, limit, alignment));
}

void Checker::needs(bool isUsed, const char* what, device::Words names) const {
    if (!isUsed || device::hasAnyOf(device::description(), names))
        return;
    std::string list;
    for (const std::string_view name : wordsOf(names))
        list.append(list.empty() ? "" : " or ").append(name.starts_with("1.") ? "Vulkan " : "").append(name);
    report(list, formatText("%s needs %s, which the device lacks", what, list.c_str()));
}

void Checker::formatHas(VkFormat format, VkFormatFeatureFlags2 formats::Features::*use,
                        VkFormatFeatureFlags2 features) const {
    const VkFormatFeatureFlags2 lacking = features & ~(device::description().formats.of(format).*use);
    if (lacking == 0)
        return;
    const char* where = use == &formats::Features::buffer         ? "buffers"
                        : use == &formats::Features::linearTiling ? "linear tiling"
                                                                  : "optimal tiling";
    report(nameOfFormat(format),
           nameOfFormat(format) + " lacks " + nameOfFormatFeature(lacking & -lacking) + " for " + where);
}

void Checker::report(const std::string& subject, const std::string& text) const {
    constexpr size_t mostBySubject = 8;
    const std::string line = command_ + (": " + text);
    {
        const std::lock_guard lock(reported->mutex);
        std::set<std::string>& lines = reported->linesBySubject[subject];
        if (lines.size() == mostBySubject || !lines.insert(line).second)
            return;
    }
    logError("%s", line.c_str());
}

std::string nameOfFormat(VkFormat format) {
    const formats::Format* known = formats::findFormat(format);
    return known != nullptr ? std::string("VK_FORMAT_") + known->name : formatText("format %d", format);
}

} // namespace extrema::icd
