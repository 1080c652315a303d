# Only XCB's headers are needed. Its libraries are opened when an application first makes an X surface.
find_path(EXTREMA_XCB_INCLUDE_DIR xcb/shm.h REQUIRED)
target_include_directories(extrema_icd SYSTEM PRIVATE ${EXTREMA_XCB_INCLUDE_DIR})
target_link_libraries(extrema_icd PRIVATE ${CMAKE_DL_LIBS})
