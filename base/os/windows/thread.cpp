#include "base/os/thread.hpp"

#include <process.h>

#include <algorithm>
#include <bit>
#include <cerrno>
#include <system_error>

#include "base/os/windows/handle.hpp"
#include "base/os/windows/text.hpp"

namespace extrema::os {
namespace {

struct Start {
    void (*body)(void*);
    void* argument;
};

unsigned __stdcall run(void* argument) {
    const std::unique_ptr<Start> start(static_cast<Start*>(argument));
    start->body(start->argument);
    return 0;
}

/// A container's share is a cap on its job object, in ten-thousandths of the machine. Zero if there is none.
uint32_t quotaOfJob() {
    JOBOBJECT_CPU_RATE_CONTROL_INFORMATION rate{};
    QueryInformationJobObject(nullptr, JobObjectCpuRateControlInformation, &rate, sizeof rate, nullptr);
    constexpr DWORD capped = JOB_OBJECT_CPU_RATE_CONTROL_ENABLE | JOB_OBJECT_CPU_RATE_CONTROL_HARD_CAP;
    if ((rate.ControlFlags & capped) != capped)
        return 0;
    return (rate.CpuRate * GetActiveProcessorCount(ALL_PROCESSOR_GROUPS) + 9999) / 10000;
}

} // namespace

// The mask covers one group of up to 64 cores. It is empty if the process has threads in several.
CoreLimits coreLimits() {
    DWORD_PTR own = 0;
    DWORD_PTR all = 0;
    GetProcessAffinityMask(GetCurrentProcess(), &own, &all);
    const uint32_t cores = own != 0 ? std::popcount(own) : GetActiveProcessorCount(ALL_PROCESSOR_GROUPS);
    return {std::max(cores, 1U), quotaOfJob()};
}

ThreadHandle startThread(size_t stackBytes, void (*body)(void*), void* argument) {
    auto* start = new Start{body, argument};
    const uintptr_t thread = _beginthreadex(nullptr, static_cast<unsigned>(stackBytes), run, start,
                                            STACK_SIZE_PARAM_IS_A_RESERVATION, nullptr);
    if (thread == 0) {
        const int error = errno;
        delete start;
        throw std::system_error(error, std::generic_category(), "starting a thread");
    }
    return thread;
}

void joinThread(ThreadHandle thread) {
    WaitForSingleObject(Handle(reinterpret_cast<HANDLE>(thread)).get(), INFINITE);
}

void detachThread(ThreadHandle thread) {
    CloseHandle(reinterpret_cast<HANDLE>(thread));
}

void nameThisThread(const char* name) {
    // Older versions of Windows 10 lack the call.
    auto* found = reinterpret_cast<void*>(GetProcAddress(GetModuleHandleW(L"kernel32.dll"), "SetThreadDescription"));
    wchar_t wide[16];
    if (found != nullptr && MultiByteToWideChar(CP_UTF8, 0, name, -1, wide, std::size(wide)) != 0)
        reinterpret_cast<HRESULT(WINAPI*)(HANDLE, PCWSTR)>(found)(GetCurrentThread(), wide);
}

size_t freeStackBytes() {
    ULONG_PTR lowest = 0;
    ULONG_PTR highest = 0;
    GetCurrentThreadStackLimits(&lowest, &highest);
    const size_t free = reinterpret_cast<uintptr_t>(&lowest) - lowest;
    return free < highest - lowest ? free : 0;
}

} // namespace extrema::os
