# find_package(Extrema), which gives the launcher as Extrema::extrema, from an installation or from a build folder.

include(CMakePackageConfigHelpers)

set(package_folder ${CMAKE_INSTALL_DATADIR}/cmake/Extrema)
install(TARGETS extrema_launcher EXPORT Extrema)
install(EXPORT Extrema NAMESPACE Extrema:: FILE ExtremaTargets.cmake DESTINATION ${package_folder})
export(EXPORT Extrema NAMESPACE Extrema:: FILE ${PROJECT_BINARY_DIR}/ExtremaTargets.cmake)

file(CONFIGURE OUTPUT ${PROJECT_BINARY_DIR}/ExtremaConfig.cmake @ONLY
     CONTENT "include(\"\${CMAKE_CURRENT_LIST_DIR}/ExtremaTargets.cmake\")\n")
# Nothing is linked, and what a release offers keeps working.
write_basic_package_version_file(${PROJECT_BINARY_DIR}/ExtremaConfigVersion.cmake COMPATIBILITY AnyNewerVersion
                                 ARCH_INDEPENDENT)
install(FILES ${PROJECT_BINARY_DIR}/ExtremaConfig.cmake ${PROJECT_BINARY_DIR}/ExtremaConfigVersion.cmake
        DESTINATION ${package_folder})
