#include "icd/wsi/old_loader.hpp"

#include <windows.h>

namespace extrema::icd {

bool hasOldLoader() {
    const HMODULE loader = GetModuleHandleW(L"vulkan-1.dll");
    return loader && !GetProcAddress(loader, commandOfNewLoaders);
}

} // namespace extrema::icd
