extrema_test(wsi ONCE)
if(WIN32)
  return()
endif()

find_library(EXTREMA_XCB_LIBRARY xcb REQUIRED)
find_library(EXTREMA_X11_LIBRARY X11 REQUIRED)
find_library(EXTREMA_WAYLAND_LIBRARY wayland-client REQUIRED)
find_program(EXTREMA_WAYLAND_SCANNER wayland-scanner REQUIRED)
find_file(EXTREMA_XDG_SHELL xdg-shell.xml PATHS /usr/share /usr/local/share
          PATH_SUFFIXES wayland-protocols/stable/xdg-shell REQUIRED NO_CMAKE_FIND_ROOT_PATH)

# At configure time, so that editors and clang-tidy find the header before any build.
set(protocol ${CMAKE_CURRENT_BINARY_DIR}/xdg-shell)
if(${EXTREMA_XDG_SHELL} IS_NEWER_THAN ${protocol}.c)
  execute_process(COMMAND ${EXTREMA_WAYLAND_SCANNER} client-header ${EXTREMA_XDG_SHELL} ${protocol}.h
                  COMMAND ${EXTREMA_WAYLAND_SCANNER} private-code ${EXTREMA_XDG_SHELL} ${protocol}.c
                  COMMAND_ERROR_IS_FATAL ANY)
endif()

target_sources(test_wsi PRIVATE ${protocol}.c)
target_include_directories(test_wsi SYSTEM PRIVATE ${CMAKE_CURRENT_BINARY_DIR})
target_link_libraries(test_wsi PRIVATE ${EXTREMA_XCB_LIBRARY} ${EXTREMA_X11_LIBRARY} ${EXTREMA_WAYLAND_LIBRARY}
                      ${CMAKE_DL_LIBS})
target_compile_definitions(test_wsi PRIVATE EXTREMA_CMAKE="${CMAKE_COMMAND}")
add_dependencies(test_wsi example_scene)
