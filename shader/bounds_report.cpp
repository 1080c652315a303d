#include "shader/bounds_report.hpp"

#include <cinttypes>

#include "base/log.hpp"
#include "checks/site.hpp"
#include "shader/address_ranges.hpp"
#include "shader/shader.hpp"

namespace extrema::shader {

namespace {

uint64_t report(uint64_t siteAddress, uint64_t ownerAddress, uint64_t amount) {
    auto& site = *reinterpret_cast<BoundsSite*>(siteAddress);
    if (site.reported.load(std::memory_order_relaxed) || site.reported.exchange(true))
        return 0;
    try {
        const std::string name = reinterpret_cast<const Named*>(ownerAddress)->name();
        const std::string owner = name.empty() ? "an unnamed pipeline" : "pipeline \"" + name + "\"";
        const std::string number = site.text->ends_with("address") ? formatText("0x%" PRIx64, amount)
                                                                   : std::to_string(static_cast<int64_t>(amount));
        logError("%s shader of %s: %s %s", checks::nameOfStage(site.stage), owner.c_str(), site.text->c_str(),
                 number.c_str());
    } catch (const std::bad_alloc&) {
        site.reported = false;
    }
    return 0;
}

uint64_t checkAddress(uint64_t address, uint64_t bytes, uint64_t /*unused*/) {
    return isInsideAddressRange(address, bytes) ? 1 : 0;
}

} // namespace

void emitBoundsReport(BoundsSite& site, const Named& owner, ir::ULong amount) {
    const ir::Pointer siteAddress = ir::hostAddress(&site);
    ir::callHost(report, siteAddress, ir::hostAddress(&owner), amount);
}

ir::Mask emitAddressCheck(ir::Pointer address, uint64_t bytes) {
    const ir::Variable<ir::Mask> inside;
    ir::forEachDistinct(ir::laneIndex(), [&](ir::UInt lane) {
        const ir::Pointer own = ir::readLane(address, lane);
        const ir::ULong found = ir::callHost(checkAddress, own, bytes);
        inside.set(found != 0);
    });
    return inside.get();
}

} // namespace extrema::shader
