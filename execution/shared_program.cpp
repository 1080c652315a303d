#include "execution/shared_program.hpp"

#include <atomic>

#include "base/lasting.hpp"

namespace extrema::execution {
namespace {

std::atomic<uint64_t> made = 0;
Lasting<ir::ProgramCache> programsWithoutShaders;

} // namespace

uint64_t programsMade() {
    return made.load(std::memory_order_relaxed);
}

void countProgramMade() {
    made.fetch_add(1, std::memory_order_relaxed);
}

ir::ProgramCache& fixedFunctionPrograms() {
    return *programsWithoutShaders;
}

} // namespace extrema::execution
