set(EXTREMA_API_PATCH 359)
set(EXTREMA_API_VERSION 1.4.${EXTREMA_API_PATCH} PARENT_SCOPE)

# The generator writes this layer's types and icd/'s tables from one reading of the headers. It runs at configure time,
# so that editors and clang-tidy find the headers before any build.
file(GLOB declarations ${PROJECT_SOURCE_DIR}/base/vulkan/*.hpp)
set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS ${PROJECT_SOURCE_DIR}/icd/extensions.txt ${declarations}
             ${PROJECT_SOURCE_DIR}/scripts/generate_api.py ${PROJECT_SOURCE_DIR}/scripts/vulkan_model.py
             ${PROJECT_SOURCE_DIR}/scripts/member_tables.py
             ${EXTREMA_VULKAN_INCLUDE_DIR}/vulkan/vulkan_core.h)
execute_process(COMMAND ${Python3_EXECUTABLE} -B ${PROJECT_SOURCE_DIR}/scripts/generate_api.py
                        ${EXTREMA_VULKAN_INCLUDE_DIR} ${PROJECT_BINARY_DIR} --system ${CMAKE_SYSTEM_NAME}
                COMMAND_ERROR_IS_FATAL ANY)

extrema_layer(device USES extrema_formats)
target_sources(extrema_device PRIVATE ${CMAKE_CURRENT_BINARY_DIR}/generated/extensions.cpp
                                      ${CMAKE_CURRENT_BINARY_DIR}/generated/members.cpp)
find_path(EXTREMA_JSON_INCLUDE_DIR nlohmann/json.hpp REQUIRED)
target_include_directories(extrema_device SYSTEM PRIVATE ${EXTREMA_JSON_INCLUDE_DIR})
target_include_directories(extrema_device PUBLIC ${PROJECT_BINARY_DIR})
set_property(SOURCE properties.cpp APPEND PROPERTY COMPILE_DEFINITIONS
             EXTREMA_API_PATCH=${EXTREMA_API_PATCH} EXTREMA_VERSION_MAJOR=${PROJECT_VERSION_MAJOR}
             EXTREMA_VERSION_MINOR=${PROJECT_VERSION_MINOR} EXTREMA_VERSION_PATCH=${PROJECT_VERSION_PATCH})
