#include "base/os/process.hpp"

#include "base/os/windows/text.hpp"

namespace extrema::os {

uint32_t processId() {
    return GetCurrentProcessId();
}

// Not getenv: the application may have another C run-time library, and each keeps a copy of its own.
std::string environmentVariable(const char* name) {
    const std::wstring wide = widen(name);
    return narrow(
        askForText([&](wchar_t* text, DWORD size) { return GetEnvironmentVariableW(wide.c_str(), text, size); }));
}

void callInForkedChild(void (* /*handler*/)()) {}

} // namespace extrema::os
