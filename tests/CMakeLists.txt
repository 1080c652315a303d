# Each folder here is one executable, test_<folder>, made from all its sources.
# A folder with a CMakeLists.txt of its own describes itself, and may call extrema_test.

find_package(Catch2 2 CONFIG REQUIRED)

# Tests take longer to optimise than to run.
add_compile_options($<$<CONFIG:Release>:-O1>)

add_library(extrema_test_support OBJECT support/child.cpp support/memory_cap.cpp support/support.cpp)
target_compile_definitions(extrema_test_support PRIVATE EXTREMA_BUILD_FOLDER="${PROJECT_BINARY_DIR}")
target_link_libraries(extrema_test_support PUBLIC extrema_client Catch2::Catch2)
if(CMAKE_CXX_FLAGS MATCHES "-fsanitize=.*(address|thread)")
  target_compile_definitions(extrema_test_support PUBLIC EXTREMA_SANITIZED)
endif()
if(TARGET Catch2::Catch2WithMain)
  target_link_libraries(extrema_test_support PUBLIC Catch2::Catch2WithMain)
else()
  target_sources(extrema_test_support PRIVATE support/main.cpp)
endif()

# extrema_test(<folder> [ONCE] [LINK <targets>...])
# CTest runs the executable on each tier, or ONCE with the default settings.
# LINK names layers of the driver that the test calls directly; without it, the test goes through the loader.
function(extrema_test folder)
  cmake_parse_arguments(TEST "ONCE" "" "LINK" ${ARGN})
  file(GLOB_RECURSE sources CONFIGURE_DEPENDS ${PROJECT_SOURCE_DIR}/tests/${folder}/*.cpp)
  if(NOT sources)
    return()
  endif()
  add_executable(test_${folder} ${sources})
  target_link_libraries(test_${folder} PRIVATE extrema_test_support ${TEST_LINK})
  # The layers look for the compiler module beside the file that holds them.
  set_target_properties(test_${folder} PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR})
  if(NOT TEST_LINK AND TARGET vulkan_extrema)
    add_dependencies(test_${folder} vulkan_extrema)
  endif()
  if(TEST_ONCE)
    add_test(NAME ${folder} COMMAND test_${folder})
    return()
  endif()
  foreach(tier interpret quick compile)
    add_test(NAME ${folder}.${tier} COMMAND test_${folder})
    set_tests_properties(${folder}.${tier} PROPERTIES ENVIRONMENT EXTREMA_TIER=${tier})
  endforeach()
  add_test(NAME ${folder}.quick.avx2 COMMAND test_${folder})
  set_tests_properties(${folder}.quick.avx2 PROPERTIES ENVIRONMENT "EXTREMA_TIER=quick;EXTREMA_ISA=avx2")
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
