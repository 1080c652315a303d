#include "base/os/module.hpp"

#include <algorithm>

#include "base/os/windows/text.hpp"

// The linker's name for the start of the library or program that holds this code.
extern "C" IMAGE_DOS_HEADER __ImageBase;

namespace extrema::os {

std::string ownFolder() {
    const std::string path = narrow(pathOfModule(reinterpret_cast<HMODULE>(&__ImageBase)));
    return path.substr(0, path.rfind('\\') + 1);
}

void* openModule(const std::string& path, std::string& failure) {
    std::wstring wide = widen(path);
    std::ranges::replace(wide, L'/', L'\\');
    // These folders leave out the current one, where anyone may have put a library.
    const HMODULE module = LoadLibraryExW(wide.c_str(), nullptr, LOAD_LIBRARY_SEARCH_DEFAULT_DIRS);
    if (module == nullptr) {
        const DWORD error = GetLastError();
        failure = path + ": " + errorText(error);
    }
    return module;
}

void* openOwnModule(const char* name, std::string& failure) {
    return openModule(ownFolder() + name, failure);
}

void* findSymbol(void* module, const char* name) {
    return reinterpret_cast<void*>(GetProcAddress(static_cast<HMODULE>(module), name));
}

// A thread has the library's own thread-local storage to tidy as it ends, after the last moment at which it could let
// go of the library. So the hold is for good.
void* holdOwnLibrary() {
    HMODULE module = nullptr;
    GetModuleHandleExW(GET_MODULE_HANDLE_EX_FLAG_FROM_ADDRESS | GET_MODULE_HANDLE_EX_FLAG_PIN,
                       reinterpret_cast<LPCWSTR>(&__ImageBase), &module);
    return module;
}

void releaseAtThreadEnd(void* /*hold*/) {}

// The linker's --build-id becomes the signature in a CodeView record.
std::span<const std::byte> ownBuildId() {
    const auto* base = reinterpret_cast<const std::byte*>(&__ImageBase);
    // Hides from the optimiser that the symbol was declared as one small header.
    asm("" : "+r"(base));
    const auto* headers = reinterpret_cast<const IMAGE_NT_HEADERS*>(base + __ImageBase.e_lfanew);
    const IMAGE_DATA_DIRECTORY& debug = headers->OptionalHeader.DataDirectory[IMAGE_DIRECTORY_ENTRY_DEBUG];
    const auto* entries = reinterpret_cast<const IMAGE_DEBUG_DIRECTORY*>(base + debug.VirtualAddress);
    for (const IMAGE_DEBUG_DIRECTORY& entry : std::span(entries, debug.Size / sizeof *entries))
        if (entry.Type == IMAGE_DEBUG_TYPE_CODEVIEW && entry.AddressOfRawData != 0)
            return {base + entry.AddressOfRawData, entry.SizeOfData};
    return {};
}

} // namespace extrema::os
