# The client library on Windows: the sources here take the place of the loader, libpng and the shader tools.

list(FILTER client_sources EXCLUDE REGEX "/(picture|spirv)\\.cpp$")
file(GLOB windows_sources CONFIGURE_DEPENDS ${CMAKE_CURRENT_LIST_DIR}/*.cpp)
add_library(extrema_client STATIC ${client_sources} ${windows_sources})

file(STRINGS ${EXTREMA_VULKAN_INCLUDE_DIR}/vulkan/vulkan_core.h commands REGEX "^VKAPI_ATTR .* VKAPI_CALL vk")
list(FILTER commands EXCLUDE REGEX " vk(CreateInstance|EnumerateInstance|GetInstanceProcAddr)")
list(TRANSFORM commands REPLACE "^.* (vk[A-Za-z0-9]+)\\(.*$" "CLIENT_COMMAND(\\1)")
list(JOIN commands "\n" commands)
file(CONFIGURE OUTPUT commands.inc CONTENT "${commands}\n")
target_include_directories(extrema_client PRIVATE ${CMAKE_CURRENT_BINARY_DIR})

include(ExternalProject)
ExternalProject_Add(spirv_server SOURCE_DIR ${CMAKE_CURRENT_LIST_DIR}/host BINARY_DIR ${PROJECT_BINARY_DIR}/host/server
                    BUILD_ALWAYS ON INSTALL_COMMAND "")
add_dependencies(extrema_client spirv_server)
set(CMAKE_CROSSCOMPILING_EMULATOR ${PROJECT_BINARY_DIR}/host/server/spirv_server ${CMAKE_CROSSCOMPILING_EMULATOR}
    PARENT_SCOPE)
