# Compiler settings for the whole tree, and the helper that declares a layer of the driver.

if(NOT CMAKE_BUILD_TYPE AND NOT CMAKE_CONFIGURATION_TYPES)
  set(CMAKE_BUILD_TYPE Release CACHE STRING "Build type" FORCE)
endif()
string(REPLACE "-O3" "-O2" CMAKE_CXX_FLAGS_RELEASE "${CMAKE_CXX_FLAGS_RELEASE}")

set(CMAKE_CXX_STANDARD 20)
set(CMAKE_CXX_STANDARD_REQUIRED ON)
set(CMAKE_CXX_EXTENSIONS OFF)
set(CMAKE_POSITION_INDEPENDENT_CODE ON)
set(CMAKE_CXX_VISIBILITY_PRESET hidden)
set(CMAKE_VISIBILITY_INLINES_HIDDEN ON)
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)
set(CMAKE_LIBRARY_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR})

# Contraction would make the host's arithmetic depend on the compiler and the CPU.
add_compile_options(-Wall -Wextra -Wno-missing-field-initializers -ffp-contract=off -fno-math-errno
                    -ffunction-sections -fdata-sections)
if(EXTREMA_WARNINGS_AS_ERRORS)
  add_compile_options(-Werror)
endif()
if(CMAKE_CXX_FLAGS MATCHES "-fsanitize=.*thread")
  add_compile_definitions(EXTREMA_THREAD_SANITIZED)
endif()

include(${CMAKE_CURRENT_LIST_DIR}/Portability.cmake)
if(WIN32)
  include(${CMAKE_CURRENT_LIST_DIR}/Windows.cmake)
endif()

find_package(Threads REQUIRED)
find_package(Python3 REQUIRED COMPONENTS Interpreter)
find_path(EXTREMA_VULKAN_INCLUDE_DIR vulkan/vulkan_core.h REQUIRED)

# extrema_layer(<name> [USES <targets>...] [EXCLUDE <regex>])
# Makes the static library extrema_<name> from the sources in and below the current folder.
function(extrema_layer name)
  cmake_parse_arguments(LAYER "" "EXCLUDE" "USES" ${ARGN})
  file(GLOB_RECURSE sources CONFIGURE_DEPENDS RELATIVE ${CMAKE_CURRENT_SOURCE_DIR} *.cpp *.hpp)
  if(LAYER_EXCLUDE)
    list(FILTER sources EXCLUDE REGEX "${LAYER_EXCLUDE}")
  endif()
  add_library(extrema_${name} STATIC ${sources})
  set_target_properties(extrema_${name} PROPERTIES LINKER_LANGUAGE CXX)
  target_link_libraries(extrema_${name} PUBLIC ${LAYER_USES})
  # Parsing the standard library is a third of the build. The first layer does it for all.
  if(name STREQUAL base)
    target_precompile_headers(extrema_base PRIVATE <algorithm> <array> <atomic> <bit> <bitset> <cstring> <functional>
                              <map> <memory> <mutex> <optional> <span> <string> <string_view> <utility> <vector>)
  else()
    target_precompile_headers(extrema_${name} REUSE_FROM extrema_base)
  endif()
endfunction()
