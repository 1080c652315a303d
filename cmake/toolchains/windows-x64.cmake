# Cross build for Windows x64 with Debian's g++-mingw-w64-x86-64-posix. scripts/test-windows uses it.

set(CMAKE_SYSTEM_NAME Windows)
set(CMAKE_SYSTEM_PROCESSOR AMD64)
set(CMAKE_C_COMPILER x86_64-w64-mingw32-gcc-posix)
set(CMAKE_CXX_COMPILER x86_64-w64-mingw32-g++-posix)
set(CMAKE_RC_COMPILER x86_64-w64-mingw32-windres)
# GNU ar takes a minute over the many sections of an unoptimised unity build, and LLVM's a second.
file(GLOB llvm_folders /usr/lib/llvm-*/bin)
find_program(CMAKE_AR NAMES llvm-ar x86_64-w64-mingw32-ar HINTS ${llvm_folders} NO_CMAKE_FIND_ROOT_PATH)
find_program(CMAKE_RANLIB NAMES llvm-ranlib x86_64-w64-mingw32-ranlib HINTS ${llvm_folders} NO_CMAKE_FIND_ROOT_PATH)
find_program(EXTREMA_WINE NAMES wine64 wine PATHS /usr/lib/wine NO_CMAKE_FIND_ROOT_PATH)
if(EXTREMA_WINE)
  set(CMAKE_CROSSCOMPILING_EMULATOR ${EXTREMA_WINE})
endif()
set(EXTREMA_BUILD_COMPILER OFF CACHE BOOL "Build the LLVM module")

# The libraries that are only headers come from the host. They are linked into a folder of their own, so that the
# host's C library stays out of sight.
set(host_headers ${CMAKE_BINARY_DIR}/host/include)
file(MAKE_DIRECTORY ${host_headers})
foreach(name CLI catch2 nlohmann spirv stb vk_video vulkan xxhash.h)
  file(CREATE_LINK /usr/include/${name} ${host_headers}/${name} SYMBOLIC)
endforeach()
set(CMAKE_CXX_STANDARD_INCLUDE_DIRECTORIES ${host_headers})
set(CMAKE_FIND_ROOT_PATH ${CMAKE_BINARY_DIR}/host /usr/x86_64-w64-mingw32)
set(CMAKE_SYSTEM_PREFIX_PATH /)
set(CMAKE_FIND_ROOT_PATH_MODE_PROGRAM NEVER)
set(CMAKE_FIND_ROOT_PATH_MODE_LIBRARY ONLY)
set(CMAKE_FIND_ROOT_PATH_MODE_INCLUDE ONLY)
set(CMAKE_FIND_ROOT_PATH_MODE_PACKAGE BOTH)
set(CMAKE_PREFIX_PATH /usr)
