#include "icd/wsi/x11_libraries.hpp"

#include <dlfcn.h>

#include <optional>

#include "base/log.hpp"

namespace extrema::icd {
namespace {

/// It stays loaded, since the application's connection keeps pointers into it.
class Library {
public:
    explicit Library(const char* name) : name_(name), handle_(dlopen(name, RTLD_NOW | RTLD_LOCAL | RTLD_NODELETE)) {
        if (!handle_)
            throw Error(formatText("presenting to an X window needs %s", name));
    }
    ~Library() { dlclose(handle_); }
    Library(const Library&) = delete;
    Library& operator=(const Library&) = delete;

    template <class Pointer>
    void load(Pointer& pointer, const char* symbol) const {
        pointer = reinterpret_cast<Pointer>(dlsym(handle_, symbol));
        if (!pointer)
            throw Error(formatText("%s lacks %s", name_, symbol));
    }

private:
    const char* name_;
    void* handle_;
};

Xcb loadXcb() {
    const Library library("libxcb.so.1");
    Xcb functions{};
#define EXTREMA_LOAD(name) library.load(functions.name, "xcb_" #name);
    EXTREMA_XCB_FUNCTIONS(EXTREMA_LOAD)
#undef EXTREMA_LOAD
    return functions;
}

std::optional<XcbShm> loadXcbShm() {
    try {
        const Library library("libxcb-shm.so.0");
        XcbShm functions{};
#define EXTREMA_LOAD(name) library.load(functions.name, "xcb_shm_" #name);
        EXTREMA_XCB_SHM_FUNCTIONS(EXTREMA_LOAD)
#undef EXTREMA_LOAD
        return functions;
    } catch (const Error&) {
        return {};
    }
}

} // namespace

const Xcb& xcb() {
    static const Xcb functions = loadXcb();
    return functions;
}

const XcbShm* xcbShm() {
    static const std::optional<XcbShm> functions = loadXcbShm();
    return functions ? &*functions : nullptr;
}

xcb_connection_t* connectionOf(Display* display) {
    xcb_connection_t* (*getConnection)(Display*) = nullptr;
    Library("libX11-xcb.so.1").load(getConnection, "XGetXCBConnection");
    return getConnection(display);
}

} // namespace extrema::icd
