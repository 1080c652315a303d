#include "icd/wsi/x11/libraries.hpp"

#include <optional>

#include "base/log.hpp"
#include "icd/wsi/unix/library.hpp"

namespace extrema::icd {
namespace {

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
