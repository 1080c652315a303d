extrema_layer(ir USES extrema_base EXCLUDE "^compiler/|/handlers\\.cpp$")

# The interpreter's handlers, once for each instruction set. They are optimised in every build type, so that no
# inline function is shared between the sets.
function(extrema_handlers isa)
  add_library(extrema_handlers_${isa} OBJECT interpreter/handlers.cpp)
  target_include_directories(extrema_handlers_${isa} PRIVATE ${PROJECT_SOURCE_DIR})
  target_compile_definitions(extrema_handlers_${isa} PRIVATE EXTREMA_FIND_HANDLER=find${isa}Handler)
  target_compile_options(extrema_handlers_${isa} PRIVATE -O3 -fno-trapping-math ${ARGN})
  target_sources(extrema_ir PRIVATE $<TARGET_OBJECTS:extrema_handlers_${isa}>)
endfunction()

extrema_handlers(Baseline)
if(CMAKE_SYSTEM_PROCESSOR MATCHES "x86_64|AMD64")
  extrema_handlers(Avx2 -march=x86-64-v3 -mtune=skylake)
  extrema_handlers(Avx512 -march=x86-64-v4 -mtune=icelake-server -mprefer-vector-width=512)
endif()

if(EXTREMA_BUILD_COMPILER)
  add_subdirectory(compiler)
endif()
