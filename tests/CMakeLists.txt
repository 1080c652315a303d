# Each folder here is one executable, test_<folder>, made from all its sources.
# A folder with a CMakeLists.txt of its own describes itself, and may call extrema_test.

find_package(Catch2 2 CONFIG REQUIRED)
include(${PROJECT_SOURCE_DIR}/cmake/Unity.cmake)

# Tests take longer to optimise than to run.
add_compile_options($<$<CONFIG:Release>:-O1>)
# Their own code goes without UBSan for the same reason. It keeps ASan, which guards what they hand to the driver.
if(CMAKE_CXX_FLAGS MATCHES "-fsanitize=.*undefined")
  add_compile_options(-fno-sanitize=undefined)
endif()

set_property(DIRECTORY APPEND PROPERTY TEST_INCLUDE_FILES ${CMAKE_CURRENT_SOURCE_DIR}/assertions.cmake)

add_library(extrema_test_support OBJECT support/child.cpp support/support.cpp)
if(WIN32)
  target_sources(extrema_test_support PRIVATE support/windows.cpp)
else()
  target_sources(extrema_test_support PRIVATE support/posix.cpp)
endif()
list(JOIN CMAKE_CROSSCOMPILING_EMULATOR "|" emulator)
set_property(SOURCE support/support.cpp support/posix.cpp support/windows.cpp PROPERTY COMPILE_DEFINITIONS
             EXTREMA_BUILD_FOLDER="${PROJECT_BINARY_DIR}" EXTREMA_EMULATOR="${emulator}"
             EXTREMA_HAS_COMPILER=$<TARGET_EXISTS:extrema_compiler>)
target_link_libraries(extrema_test_support PUBLIC extrema_client Catch2::Catch2)
if(CMAKE_CXX_FLAGS MATCHES "-fsanitize=.*(address|thread)")
  target_compile_definitions(extrema_test_support PUBLIC EXTREMA_SANITIZED)
endif()
# The library that has main() is built for Linux.
if(TARGET Catch2::Catch2WithMain AND NOT WIN32)
  target_link_libraries(extrema_test_support PUBLIC Catch2::Catch2WithMain)
else()
  target_sources(extrema_test_support PRIVATE support/main.cpp)
endif()

# Parsing Catch2 and Vulkan is half of the cost of a test's source. Executables can share the header only if it was
# compiled as they are, and so not for a shared library.
target_precompile_headers(extrema_test_support PRIVATE support/support.hpp)
set_target_properties(extrema_test_support PROPERTIES POSITION_INDEPENDENT_CODE OFF UNITY_BUILD OFF)
target_compile_options(extrema_test_support PRIVATE ${CMAKE_CXX_COMPILE_OPTIONS_PIE})
set_source_files_properties(support/main.cpp support/support.cpp PROPERTIES SKIP_PRECOMPILE_HEADERS ON)

# A folder's linux/ and windows/ are for that system alone.
if(WIN32)
  set(other_system linux)
else()
  set(other_system windows)
endif()

# extrema_test(<folder> [ONCE] [LINK <targets>...])
# CTest runs the executable on each tier, or ONCE with the default settings.
# LINK names layers of the driver that the test calls directly; without it, the test goes through the loader.
function(extrema_test folder)
  cmake_parse_arguments(TEST "ONCE" "" "LINK" ${ARGN})
  file(GLOB_RECURSE sources CONFIGURE_DEPENDS ${PROJECT_SOURCE_DIR}/tests/${folder}/*.cpp)
  list(FILTER sources EXCLUDE REGEX "/tests/${folder}/${other_system}/")
  if(NOT sources)
    return()
  endif()
  add_executable(test_${folder} ${sources})
  target_link_libraries(test_${folder} PRIVATE extrema_test_support ${TEST_LINK})
  if(NOT folder STREQUAL wsi) # It has a source in C.
    target_precompile_headers(test_${folder} REUSE_FROM extrema_test_support)
  endif()
  # The layers look for the compiler module beside the file that holds them.
  set_target_properties(test_${folder} PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR})
  if(NOT TEST_LINK AND TARGET vulkan_extrema)
    add_dependencies(test_${folder} vulkan_extrema)
  endif()
  if(TEST_ONCE)
    add_test(NAME ${folder} COMMAND test_${folder})
    return()
  endif()
  set(tiers interpret quick)
  if(TARGET extrema_compiler)
    list(APPEND tiers compile)
  endif()
  foreach(tier IN LISTS tiers)
    add_test(NAME ${folder}.${tier} COMMAND test_${folder})
    set_tests_properties(${folder}.${tier} PROPERTIES ENVIRONMENT EXTREMA_TIER=${tier})
    if(NOT tier STREQUAL interpret AND CMAKE_SYSTEM_PROCESSOR MATCHES "x86_64|AMD64")
      add_test(NAME ${folder}.${tier}.avx2 COMMAND test_${folder})
      set_tests_properties(${folder}.${tier}.avx2 PROPERTIES ENVIRONMENT "EXTREMA_TIER=${tier};EXTREMA_ISA=avx2")
    endif()
  endforeach()
endfunction()

set(base_options ONCE LINK extrema_base)
set(ir_options ONCE LINK extrema_ir)
set(formats_options LINK extrema_formats)

file(GLOB entries CONFIGURE_DEPENDS RELATIVE ${CMAKE_CURRENT_SOURCE_DIR} *)
list(REMOVE_ITEM entries support)
foreach(folder IN LISTS entries)
  file(GLOB own_list CONFIGURE_DEPENDS ${folder}/CMakeLists.txt)
  if(own_list)
    add_subdirectory(${folder})
  elseif(IS_DIRECTORY ${CMAKE_CURRENT_SOURCE_DIR}/${folder})
    extrema_test(${folder} ${${folder}_options})
  endif()
endforeach()
