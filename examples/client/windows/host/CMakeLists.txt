# A project of its own, since it is built for the host in the middle of a cross build.
cmake_minimum_required(VERSION 3.22)
project(SpirvServer LANGUAGES C CXX)

get_filename_component(root ${CMAKE_CURRENT_SOURCE_DIR}/../../../.. ABSOLUTE)
include(${root}/examples/client/ShaderTools.cmake)

add_executable(spirv_server spirv_server.cpp ${root}/examples/client/spirv.cpp)
target_compile_features(spirv_server PRIVATE cxx_std_20)
target_include_directories(spirv_server PRIVATE ${root})
target_link_libraries(spirv_server PRIVATE ${shader_tools})
