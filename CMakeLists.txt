cmake_minimum_required(VERSION 3.22)
project(Extrema VERSION 0.1.0 LANGUAGES C CXX
        DESCRIPTION "A Vulkan driver that runs on the CPU")

option(EXTREMA_BUILD_COMPILER "Build the LLVM module" ON)
option(EXTREMA_BUILD_CLIENTS "Build the tests, the examples and the benchmark" ON)
option(EXTREMA_WARNINGS_AS_ERRORS "Fail on a compiler warning" OFF)

include(cmake/Options.cmake)

# A folder uses only those before it.
foreach(folder base ir formats device checks sampler rays shader execution compute transfer raster icd launcher)
  add_subdirectory(${folder})
endforeach()

if(EXTREMA_BUILD_CLIENTS)
  enable_testing()
  add_subdirectory(examples)
  add_subdirectory(bench)
  add_subdirectory(tests)
endif()
