# The compiler module. LLVM is linked statically and hidden, so it cannot clash with an application's own.

find_program(EXTREMA_LLVM_CONFIG NAMES llvm-config-22 llvm-config-23 llvm-config-21 llvm-config-20 llvm-config-19
             llvm-config DOC "llvm-config of LLVM 19 or later")

function(extrema_ask_llvm variable)
  execute_process(COMMAND ${EXTREMA_LLVM_CONFIG} --link-static ${ARGN} OUTPUT_VARIABLE answer
                  OUTPUT_STRIP_TRAILING_WHITESPACE ERROR_QUIET)
  separate_arguments(answer UNIX_COMMAND "${answer}")
  set(${variable} ${answer} PARENT_SCOPE)
endfunction()

extrema_ask_llvm(llvm_version --version)
if(NOT llvm_version OR llvm_version VERSION_LESS 19)
  message(FATAL_ERROR "Extrema needs LLVM 19 or later (llvm-22-dev on Debian). Name its llvm-config in "
                      "EXTREMA_LLVM_CONFIG, or set EXTREMA_BUILD_COMPILER=OFF for a slower driver.")
endif()
extrema_ask_llvm(llvm_include --includedir)
extrema_ask_llvm(llvm_libraries --libfiles orcjit passes native)
find_library(EXTREMA_ZLIB_LIBRARY z REQUIRED)
# Static, or the .deb would depend on a newer zstd than Ubuntu 22.04 has.
find_library(EXTREMA_ZSTD_LIBRARY NAMES libzstd.a zstd REQUIRED)

add_library(extrema_compiler MODULE arithmetic.cpp code_generator.cpp lanes.cpp masks.cpp memory.cpp module.cpp
            translate.cpp)
target_include_directories(extrema_compiler PRIVATE ${PROJECT_SOURCE_DIR})
target_include_directories(extrema_compiler SYSTEM PRIVATE ${llvm_include})
target_link_libraries(extrema_compiler PRIVATE ${llvm_libraries} ${EXTREMA_ZLIB_LIBRARY} ${EXTREMA_ZSTD_LIBRARY}
                      Threads::Threads ${CMAKE_DL_LIBS})
# The module is never unloaded and runs no destructors at exit, when another thread may still be compiling.
target_link_options(extrema_compiler PRIVATE
  LINKER:--version-script=${CMAKE_CURRENT_SOURCE_DIR}/exports.map LINKER:--gc-sections LINKER:--as-needed
  LINKER:--wrap=__cxa_atexit LINKER:-z,nodelete LINKER:-z,defs LINKER:--strip-debug)
