# Keeps the window systems of the target system. Linux needs only their headers: a library is opened when an
# application first makes a surface with it.
get_target_property(sources extrema_icd SOURCES)
if(WIN32)
  list(FILTER sources EXCLUDE REGEX "^wsi/(x11|wayland|unix)/")
  target_link_libraries(extrema_icd PRIVATE gdi32 user32)
else()
  list(FILTER sources EXCLUDE REGEX "^wsi/win32/")
  find_path(EXTREMA_XCB_INCLUDE_DIR xcb/shm.h REQUIRED)
  find_path(EXTREMA_WAYLAND_INCLUDE_DIR wayland-client.h REQUIRED PATH_SUFFIXES wayland)
  target_include_directories(extrema_icd SYSTEM PRIVATE ${EXTREMA_XCB_INCLUDE_DIR} ${EXTREMA_WAYLAND_INCLUDE_DIR})
  target_link_libraries(extrema_icd PRIVATE ${CMAKE_DL_LIBS})
endif()
set_property(TARGET extrema_icd PROPERTY SOURCES ${sources})
