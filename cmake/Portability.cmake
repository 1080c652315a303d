# What is built on Debian 12 runs on RHEL 9 and Ubuntu 22.04: it needs no more than glibc 2.34 and GCC 11's run-time
# libraries. tests/scripts/test_packages.py checks that.
#
# libstdc++ stays a shared library. A static one would leak its pool for exceptions each time the loader unloads the
# driver, and a static unwinder would need glibc 2.35.

function(extrema_link_for_old_libraries)
  add_library(extrema_old_libraries OBJECT ${PROJECT_SOURCE_DIR}/base/os/linux/old_libraries.cpp)
  foreach(target vulkan_extrema extrema_compiler extrema_validator extrema_launcher example_scene)
    if(TARGET ${target})
      # The static libgcc comes first for its conversions of halves, which the shared one has only from GCC 12.
      target_link_libraries(${target} PRIVATE extrema_old_libraries $<$<CXX_COMPILER_ID:GNU>:gcc>)
      target_link_options(${target} PRIVATE LINKER:--wrap=arc4random
                          LINKER:--wrap=_ZNSt18condition_variable4waitERSt11unique_lockISt5mutexE)
    endif()
  endforeach()
endfunction()

if(CMAKE_SYSTEM_NAME STREQUAL Linux)
  cmake_language(DEFER CALL extrema_link_for_old_libraries)
endif()
