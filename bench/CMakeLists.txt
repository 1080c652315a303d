# It measures through Linux's own interfaces.
if(WIN32)
  return()
endif()

file(GLOB_RECURSE sources CONFIGURE_DEPENDS *.cpp *.hpp)
add_executable(extrema_bench ${sources})
target_link_libraries(extrema_bench PRIVATE extrema_scenery)
# It finds the driver's manifest beside itself.
set_target_properties(extrema_bench PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR})
