find_library(EXTREMA_VULKAN_LOADER vulkan REQUIRED)
find_package(PNG REQUIRED)
find_package(SPIRV-Tools CONFIG REQUIRED)
find_package(SPIRV-Tools-opt CONFIG REQUIRED)
find_package(SPIRV-Tools-link CONFIG REQUIRED)
find_package(glslang CONFIG REQUIRED)

file(GLOB client_sources CONFIGURE_DEPENDS client/*.cpp client/*.hpp)
add_library(extrema_client STATIC ${client_sources})
# glslang is built without the type information that UBSan's check of virtual calls needs.
set_source_files_properties(client/spirv.cpp PROPERTIES COMPILE_OPTIONS -fno-sanitize=vptr)
# Clients see the driver's Vulkan declarations, and link none of its code.
target_include_directories(extrema_client PUBLIC $<TARGET_PROPERTY:extrema_base,INTERFACE_INCLUDE_DIRECTORIES>)
target_link_libraries(extrema_client PUBLIC ${EXTREMA_VULKAN_LOADER} Threads::Threads
                      PRIVATE PNG::PNG glslang::SPIRV glslang::glslang glslang::glslang-default-resource-limits)

file(GLOB scenery_sources CONFIGURE_DEPENDS scenery/*.cpp scenery/*.hpp)
add_library(extrema_scenery STATIC ${scenery_sources})
target_link_libraries(extrema_scenery PUBLIC extrema_client)

foreach(example scene portability)
  add_executable(example_${example} ${example}.cpp)
  target_link_libraries(example_${example} PRIVATE extrema_scenery)
  set_target_properties(example_${example} PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR})
endforeach()
