#include "icd/wsi/old_loader.hpp"

#include <dlfcn.h>

namespace extrema::icd {

bool hasOldLoader() {
    void* loader = dlopen("libvulkan.so.1", RTLD_LAZY | RTLD_NOLOAD);
    if (!loader)
        return false;
    const bool isOld = dlsym(loader, commandOfNewLoaders) == nullptr;
    dlclose(loader);
    return isOld;
}

} // namespace extrema::icd
