#include "checks/report/findings.hpp"

#include <algorithm>
#include <cinttypes>
#include <set>
#include <utility>

#include "base/hash.hpp"
#include "base/lasting.hpp"
#include "base/log.hpp"
#include "base/tally.hpp"
#include "checks/report/sarif.hpp"
#include "checks/report/suppressions.hpp"

namespace extrema::checks {
namespace {

struct Reports {
    std::mutex mutex;
    bool isPrepared = false;
    Suppressions suppressions;
    std::optional<SarifFile> file;
    std::set<std::string> keys;
};

Lasting<Reports> reports;

void tell(const std::string& key, const Finding& finding) {
    std::string trouble;
    {
        const std::lock_guard lock(reports->mutex);
        if (!reports->keys.insert(key).second)
            return;
        if (reports->suppressions.matches(finding))
            return countInTally(Count::Suppressed);
        countInTally(Count::Findings);
        try {
            if (reports->file)
                reports->file->add(finding, formatText("%016" PRIx64, hashBytes(key.data(), key.size())[0]));
        } catch (const Error& error) {
            trouble = error.what();
            reports->file.reset();
        }
    }
    logFinding("%s", finding.text().c_str());
    if (!trouble.empty())
        logError("%s", trouble.c_str());
}

} // namespace

void prepareReports() {
    const std::lock_guard lock(reports->mutex);
    if (std::exchange(reports->isPrepared, true))
        return;
    reports->suppressions = {readSuppressionsSetting(), [](const std::string& line) { logError("%s", line.c_str()); }};
    try {
        if (const std::string folder = readReportSetting(); !folder.empty())
            reports->file.emplace(folder);
    } catch (const Error& error) {
        logError("%s", error.what());
    }
}

bool isKnown(const std::string& key) {
    const std::lock_guard lock(reports->mutex);
    return reports->keys.contains(key);
}

void Findings::offer(const std::string& key, const Order& order, FunctionRef<Finding()> describe) {
    if (isKnown(key))
        return;
    const std::lock_guard lock(mutex_);
    if (const auto found = pending_.find(key); found == pending_.end() || order < found->second.first)
        pending_.insert_or_assign(key, std::pair(order, describe()));
}

bool Findings::discard() {
    const std::lock_guard lock(mutex_);
    return !std::exchange(pending_, {}).empty();
}

void Findings::publishIfPossible() noexcept {
    try {
        publish();
    } catch (const std::bad_alloc&) {
        logError("EXTREMA_CHECK: there is too little memory to tell the last findings");
    }
}

void Findings::publish() {
    std::unique_lock lock(mutex_);
    if (pending_.empty())
        return;
    const auto pending = std::exchange(pending_, {});
    lock.unlock();
    std::vector<std::pair<Order, std::string>> sequence;
    for (const auto& [key, offered] : pending)
        sequence.emplace_back(offered.first, key);
    std::ranges::sort(sequence);
    for (const auto& [order, key] : sequence)
        tell(key, pending.at(key).second);
}

} // namespace extrema::checks
