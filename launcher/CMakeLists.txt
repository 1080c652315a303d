# The `extrema` command.

find_path(EXTREMA_CLI11_INCLUDE_DIR CLI/CLI.hpp REQUIRED)
include(${PROJECT_SOURCE_DIR}/cmake/Layout.cmake)

file(GLOB sources CONFIGURE_DEPENDS *.cpp *.hpp)
add_executable(extrema_launcher ${sources})
add_executable(Extrema::extrema ALIAS extrema_launcher)
set_target_properties(extrema_launcher PROPERTIES OUTPUT_NAME extrema EXPORT_NAME extrema
                      RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR})
target_include_directories(extrema_launcher SYSTEM PRIVATE ${EXTREMA_CLI11_INCLUDE_DIR})
target_link_libraries(extrema_launcher PRIVATE extrema_checks)
target_link_options(extrema_launcher PRIVATE LINKER:--gc-sections)
add_dependencies(extrema_launcher vulkan_extrema)

extrema_installed_path(manifest ${CMAKE_INSTALL_BINDIR} ${EXTREMA_MANIFEST_FOLDER}/extrema_icd.json)
extrema_installed_path(libraries ${CMAKE_INSTALL_BINDIR} ${EXTREMA_LIBRARY_FOLDER})
set_property(SOURCE installation.cpp PROPERTY COMPILE_DEFINITIONS EXTREMA_INSTALLED_MANIFEST="${manifest}"
             EXTREMA_INSTALLED_LIBRARIES="${libraries}" EXTREMA_DRIVER_NAME="$<TARGET_FILE_NAME:vulkan_extrema>")
set_property(SOURCE info.cpp options.cpp PROPERTY COMPILE_DEFINITIONS EXTREMA_VERSION="${PROJECT_VERSION}")
# CLI11 takes long to optimise, and runs once.
set_property(SOURCE options.cpp PROPERTY COMPILE_OPTIONS $<$<CONFIG:Release>:-O1>)

include(${PROJECT_SOURCE_DIR}/cmake/Package.cmake)
