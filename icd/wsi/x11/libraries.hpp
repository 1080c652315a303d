// The X libraries, opened on first use so that the driver loads on a machine without them.
#pragma once

#include <xcb/shm.h>

#include "icd/wsi/platform.hpp"

namespace extrema::icd {

// clang-format off
#define EXTREMA_XCB_FUNCTIONS(X)                                                                                       \
    X(create_gc_checked) X(depth_next) X(depth_visuals_iterator) X(discard_reply) X(flush) X(generate_id) \
    X(get_extension_data) X(get_file_descriptor) X(get_geometry) X(get_geometry_reply) X(get_maximum_request_length)   \
    X(get_setup) X(get_window_attributes) X(get_window_attributes_reply) X(request_check) X(put_image_checked)         \
    X(screen_allowed_depths_iterator) X(screen_next) X(setup_roots_iterator) X(visualtype_next) X(free_gc_checked)
#define EXTREMA_XCB_SHM_FUNCTIONS(X)                                                                                   \
    X(id) X(attach_fd_checked) X(detach) X(put_image_checked) X(query_version) X(query_version_reply)
// clang-format on

struct Xcb {
#define EXTREMA_MEMBER(name) decltype(&xcb_##name) name;
    EXTREMA_XCB_FUNCTIONS(EXTREMA_MEMBER)
#undef EXTREMA_MEMBER
};

struct XcbShm {
#define EXTREMA_MEMBER(name) decltype(&xcb_shm_##name) name;
    EXTREMA_XCB_SHM_FUNCTIONS(EXTREMA_MEMBER)
#undef EXTREMA_MEMBER
};

/// Throws if libxcb is missing.
const Xcb& xcb();

/// Null if libxcb-shm is missing.
const XcbShm* xcbShm();

/// Throws if libX11-xcb is missing.
xcb_connection_t* connectionOf(Display* display);

} // namespace extrema::icd
