#include "icd/wsi/unix/library.hpp"

#include <dlfcn.h>

#include "base/log.hpp"

namespace extrema::icd {

Library::Library(const char* name) : name_(name), handle_(dlopen(name, RTLD_NOW | RTLD_LOCAL | RTLD_NODELETE)) {
    if (!handle_)
        throw Error(formatText("presenting to this window needs %s", name));
}

Library::~Library() {
    dlclose(handle_);
}

void* Library::find(const char* symbol) const {
    void* address = dlsym(handle_, symbol);
    if (!address)
        throw Error(formatText("%s lacks %s", name_, symbol));
    return address;
}

} // namespace extrema::icd
