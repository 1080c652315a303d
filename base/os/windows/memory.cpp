#include "base/os/memory.hpp"

#include <windows.h>

#include <psapi.h>

#include <algorithm>

namespace extrema::os {
namespace {

/// A container's limit is that of its job object. Zero if there is none.
uint64_t limitOfJob() {
    JOBOBJECT_EXTENDED_LIMIT_INFORMATION job{};
    QueryInformationJobObject(nullptr, JobObjectExtendedLimitInformation, &job, sizeof job, nullptr);
    const DWORD flags = job.BasicLimitInformation.LimitFlags;
    const uint64_t ofProcess = flags & JOB_OBJECT_LIMIT_PROCESS_MEMORY ? job.ProcessMemoryLimit : 0;
    const uint64_t ofAll = flags & JOB_OBJECT_LIMIT_JOB_MEMORY ? job.JobMemoryLimit : 0;
    return ofProcess != 0 && ofAll != 0 ? std::min(ofProcess, ofAll) : ofProcess + ofAll;
}

} // namespace

size_t pageSize() {
    SYSTEM_INFO system;
    GetSystemInfo(&system);
    return system.dwPageSize;
}

Pages Pages::allocate(size_t bytes, bool /*atOnce*/) {
    return {VirtualAlloc(nullptr, bytes, MEM_RESERVE | MEM_COMMIT, PAGE_READWRITE), bytes};
}

Pages Pages::reserve(size_t bytes) {
    return {VirtualAlloc(nullptr, bytes, MEM_RESERVE, PAGE_NOACCESS), bytes};
}

Pages Pages::share(int /*file*/, size_t /*bytes*/) {
    return {};
}

Pages::~Pages() {
    if (data_ != nullptr)
        VirtualFree(data_, 0, MEM_RELEASE);
}

bool commitPages(void* start, size_t bytes) {
    return bytes == 0 || VirtualAlloc(start, bytes, MEM_COMMIT, PAGE_READWRITE) != nullptr;
}

void discardPages(void* start, size_t bytes) {
    VirtualAlloc(start, bytes, MEM_RESET, PAGE_READWRITE);
    // For pages that are not locked, this takes them out of the working set.
    VirtualUnlock(start, bytes);
}

// Large pages need a privilege, and cannot be asked for afterwards.
void preferHugePages(void* /*start*/, size_t /*bytes*/, bool /*huge*/) {}

Sealing makeExecutable(void* start, size_t bytes) {
    if (DWORD before = 0; !VirtualProtect(start, bytes, PAGE_EXECUTE_READ, &before))
        return GetLastError() == ERROR_NOT_ENOUGH_MEMORY ? Sealing::OutOfMemory : Sealing::Denied;
    FlushInstructionCache(GetCurrentProcess(), start, bytes);
    return Sealing::Done;
}

MemoryFigures memoryFigures() {
    MEMORYSTATUSEX machine = {.dwLength = sizeof machine};
    GlobalMemoryStatusEx(&machine);
    MemoryFigures figures = {machine.ullTotalPhys, machine.ullAvailPhys};
    if (const uint64_t limit = limitOfJob()) {
        PROCESS_MEMORY_COUNTERS own = {.cb = sizeof own};
        K32GetProcessMemoryInfo(GetCurrentProcess(), &own, sizeof own);
        figures.limit = std::min(figures.limit, limit);
        figures.available = std::min(figures.available, limit - std::min<uint64_t>(limit, own.PagefileUsage));
    }
    return figures;
}

} // namespace extrema::os
