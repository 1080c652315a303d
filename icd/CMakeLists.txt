set(EXTREMA_API_PATCH 359)
set(EXTREMA_API_VERSION 1.4.${EXTREMA_API_PATCH})

set(generated ${CMAKE_CURRENT_BINARY_DIR}/generated)
set(generated_files capabilities.cpp capabilities.hpp entry_points.cpp entry_points.hpp extensions.hpp
                    structure_types.hpp)
list(TRANSFORM generated_files PREPEND ${generated}/)
file(GLOB declarations ${PROJECT_SOURCE_DIR}/base/vulkan/*.hpp)

# Run at configure time, so that editors and clang-tidy find the headers before any build.
set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS extensions.txt ${declarations}
             ${PROJECT_SOURCE_DIR}/scripts/generate_api.py ${PROJECT_SOURCE_DIR}/scripts/vulkan_model.py
             ${EXTREMA_VULKAN_INCLUDE_DIR}/vulkan/vulkan_core.h)
execute_process(COMMAND ${Python3_EXECUTABLE} -B ${PROJECT_SOURCE_DIR}/scripts/generate_api.py
                        ${EXTREMA_VULKAN_INCLUDE_DIR} ${generated} COMMAND_ERROR_IS_FATAL ANY)

find_path(EXTREMA_XXHASH_INCLUDE_DIR xxhash.h REQUIRED)

extrema_layer(icd USES extrema_raster EXCLUDE "^loader\\.cpp$")
target_sources(extrema_icd PRIVATE ${generated_files})
target_include_directories(extrema_icd PUBLIC ${PROJECT_BINARY_DIR})
target_include_directories(extrema_icd SYSTEM PRIVATE ${EXTREMA_XXHASH_INCLUDE_DIR})
target_compile_definitions(extrema_icd PUBLIC VK_NO_PROTOTYPES)
set_property(SOURCE instance/properties.cpp APPEND PROPERTY COMPILE_DEFINITIONS
             EXTREMA_API_PATCH=${EXTREMA_API_PATCH} EXTREMA_VERSION_MAJOR=${PROJECT_VERSION_MAJOR}
             EXTREMA_VERSION_MINOR=${PROJECT_VERSION_MINOR} EXTREMA_VERSION_PATCH=${PROJECT_VERSION_PATCH})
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
set(EXTREMA_LIBRARY_PATH ./libvulkan_extrema.so)
configure_file(${PROJECT_SOURCE_DIR}/icd.json.in ${PROJECT_BINARY_DIR}/icd.json @ONLY)

include(${PROJECT_SOURCE_DIR}/cmake/Install.cmake OPTIONAL)
