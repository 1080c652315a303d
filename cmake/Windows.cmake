# Compiler settings for MinGW-w64.

add_compile_definitions(_WIN32_WINNT=0x0A00 WIN32_LEAN_AND_MEAN NOMINMAX=1 __USE_MINGW_ANSI_STDIO=1)
add_compile_options(
  # GCC cannot align a Windows stack beyond 16 bytes, and yet spills AVX registers with aligned moves.
  -Wa,-muse-unaligned-vector-move
  # Keys are hashed as bytes, so they keep the layout that they have on Linux.
  -mno-ms-bitfields
  # Unoptimised templates take more sections than a plain object file has room for.
  -Wa,-mbig-obj
  # The first warning is about symbols' visibility. The second would hold formats to Microsoft's printf, which is not used.
  -Wno-attributes -Wno-format)
# Nothing needs a DLL that Windows lacks, and the same sources give the same file.
add_link_options(-static LINKER:--no-insert-timestamp)
set(CMAKE_SHARED_LIBRARY_PREFIX "")
set(CMAKE_RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR})

# An imported target of the host's names this folder. The toolchain file has linked what is wanted from it.
list(APPEND CMAKE_CXX_IMPLICIT_INCLUDE_DIRECTORIES /usr/include)
