find_library(EXTREMA_XCB_LIBRARY xcb REQUIRED)
find_library(EXTREMA_X11_LIBRARY X11 REQUIRED)

extrema_test(wsi ONCE)
target_link_libraries(test_wsi PRIVATE ${EXTREMA_XCB_LIBRARY} ${EXTREMA_X11_LIBRARY})
target_compile_definitions(test_wsi PRIVATE EXTREMA_CMAKE="${CMAKE_COMMAND}")
add_dependencies(test_wsi example_scene)
