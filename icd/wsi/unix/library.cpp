#include "icd/wsi/unix/library.hpp"

#include "base/log.hpp"
#include "base/os/module.hpp"

namespace extrema::icd {

Library::Library(const char* name) : name_(name) {
    std::string failure;
    module_ = os::openModule(name, failure);
    if (!module_)
        throw Error(formatText("presenting to this window needs %s (%s)", name, printable(failure).c_str()));
}

void* Library::find(const char* symbol) const {
    void* address = os::findSymbol(module_, symbol);
    if (!address)
        throw Error(formatText("%s lacks %s", name_, symbol));
    return address;
}

} // namespace extrema::icd
