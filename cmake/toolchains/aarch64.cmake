# Cross build for AArch64 Linux with Debian's g++-aarch64-linux-gnu. The libraries come from the sysroot that
# scripts/aarch64-sysroot unpacks, or, if there is none, from the host's arm64 packages and CMAKE_PREFIX_PATH.

set(CMAKE_SYSTEM_NAME Linux)
set(CMAKE_SYSTEM_PROCESSOR aarch64)
set(CMAKE_C_COMPILER aarch64-linux-gnu-gcc)
set(CMAKE_CXX_COMPILER aarch64-linux-gnu-g++)

get_filename_component(default_sysroot ${CMAKE_CURRENT_LIST_DIR}/../../build-aarch64/sysroot ABSOLUTE)
set(EXTREMA_SYSROOT ${default_sysroot} CACHE PATH "Debian's arm64 packages, unpacked")
list(APPEND CMAKE_TRY_COMPILE_PLATFORM_VARIABLES EXTREMA_SYSROOT)

if(NOT IS_DIRECTORY ${EXTREMA_SYSROOT})
  set(CMAKE_CROSSCOMPILING_EMULATOR qemu-aarch64 -L /usr/aarch64-linux-gnu)
  return()
endif()

set(CMAKE_SYSROOT ${EXTREMA_SYSROOT})
set(CMAKE_CROSSCOMPILING_EMULATOR qemu-aarch64 -L ${EXTREMA_SYSROOT})
set(CMAKE_FIND_ROOT_PATH_MODE_PROGRAM NEVER)
set(CMAKE_FIND_ROOT_PATH_MODE_LIBRARY ONLY)
set(CMAKE_FIND_ROOT_PATH_MODE_INCLUDE ONLY)
set(CMAKE_FIND_ROOT_PATH_MODE_PACKAGE ONLY)

# The sysroot's llvm-config is an arm64 program. It answers with paths beside itself.
file(GLOB llvm_configs ${EXTREMA_SYSROOT}/usr/lib/llvm-*/bin/llvm-config)
if(llvm_configs)
  list(GET llvm_configs -1 llvm_config)
  set(EXTREMA_LLVM_CONFIG ${CMAKE_CROSSCOMPILING_EMULATOR} ${llvm_config})
endif()
