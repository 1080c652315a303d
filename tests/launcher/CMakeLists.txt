if(CMAKE_CROSSCOMPILING OR NOT TARGET extrema_launcher)
  return()
endif()

add_executable(launcher_client client.cpp)
target_include_directories(launcher_client SYSTEM PRIVATE ${EXTREMA_VULKAN_INCLUDE_DIR})
target_link_libraries(launcher_client PRIVATE ${EXTREMA_VULKAN_LOADER})
set_target_properties(launcher_client PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR})
add_dependencies(launcher_client extrema_launcher)

add_test(NAME launcher COMMAND Python3::Interpreter -B -m unittest discover -s ${CMAKE_CURRENT_SOURCE_DIR})
set_tests_properties(launcher PROPERTIES ENVIRONMENT EXTREMA_BUILD_FOLDER=${PROJECT_BINARY_DIR})
