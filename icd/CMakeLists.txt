find_path(EXTREMA_XXHASH_INCLUDE_DIR xxhash.h REQUIRED)

extrema_layer(icd USES extrema_raster extrema_compute EXCLUDE "^loader\\.cpp$")
target_sources(extrema_icd PRIVATE ${CMAKE_CURRENT_BINARY_DIR}/generated/capabilities.cpp
                                   ${CMAKE_CURRENT_BINARY_DIR}/generated/entry_points.cpp)
target_include_directories(extrema_icd SYSTEM PRIVATE ${EXTREMA_XXHASH_INCLUDE_DIR})
target_compile_definitions(extrema_icd PUBLIC VK_NO_PROTOTYPES)
include(wsi/Wsi.cmake OPTIONAL)

add_library(vulkan_extrema SHARED loader.cpp)
target_link_libraries(vulkan_extrema PRIVATE extrema_icd)
target_link_options(vulkan_extrema PRIVATE LINKER:--gc-sections LINKER:--build-id
                    LINKER:--version-script=${CMAKE_CURRENT_SOURCE_DIR}/exports.map)
set_property(TARGET vulkan_extrema PROPERTY LINK_DEPENDS ${CMAKE_CURRENT_SOURCE_DIR}/exports.map)
# A sanitizer's runtime is the executable's to provide.
if(NOT CMAKE_CXX_FLAGS MATCHES "-fsanitize")
  target_link_options(vulkan_extrema PRIVATE LINKER:--no-undefined)
endif()
if(TARGET extrema_compiler)
  add_dependencies(vulkan_extrema extrema_compiler)
endif()

# Relative to the manifest, so the build folder can move.
if(WIN32)
  # That loader takes a name without a backslash for one to search for.
  set(EXTREMA_LIBRARY_PATH [[.\\vulkan_extrema.dll]])
else()
  set(EXTREMA_LIBRARY_PATH ./libvulkan_extrema.so)
endif()
configure_file(${PROJECT_SOURCE_DIR}/icd.json.in ${PROJECT_BINARY_DIR}/icd.json @ONLY)

include(${PROJECT_SOURCE_DIR}/cmake/Install.cmake OPTIONAL)
