# cmake --install, and CPack's .deb and .tar.gz. Every path in the installed tree is relative, so the tree can move.

include(GNUInstallDirs)

# The driver finds its modules beside itself. None is for linking, so they have a folder of their own.
set(library_folder ${CMAKE_INSTALL_LIBDIR}/extrema)
set(manifest_folder ${CMAKE_INSTALL_DATADIR}/vulkan/icd.d)
install(TARGETS vulkan_extrema LIBRARY DESTINATION ${library_folder})
foreach(module extrema_compiler extrema_validator)
  if(TARGET ${module})
    install(TARGETS ${module} LIBRARY DESTINATION ${library_folder})
  endif()
endforeach()

# The loader resolves a relative library_path from the manifest's folder.
set(EXTREMA_LIBRARY_PATH ${CMAKE_INSTALL_FULL_LIBDIR}/extrema/libvulkan_extrema.so)
cmake_path(RELATIVE_PATH EXTREMA_LIBRARY_PATH BASE_DIRECTORY ${CMAKE_INSTALL_FULL_DATADIR}/vulkan/icd.d)
configure_file(${PROJECT_SOURCE_DIR}/icd.json.in ${CMAKE_CURRENT_BINARY_DIR}/extrema_icd.json @ONLY)
install(FILES ${CMAKE_CURRENT_BINARY_DIR}/extrema_icd.json DESTINATION ${manifest_folder})
install(FILES ${PROJECT_SOURCE_DIR}/LICENSE DESTINATION ${CMAKE_INSTALL_DATADIR}/doc/extrema RENAME copyright)

# The example tries an installation out.
if(EXTREMA_BUILD_CLIENTS)
  install(PROGRAMS $<TARGET_FILE:example_scene> TYPE BIN RENAME extrema-example)
endif()

set(CPACK_GENERATOR TGZ DEB)
set(CPACK_PACKAGE_NAME extrema)
set(CPACK_PACKAGE_FILE_NAME extrema-${PROJECT_VERSION}-linux-${CMAKE_SYSTEM_PROCESSOR})
set(CPACK_PACKAGE_CONTACT "Extrema maintainers")
set(CPACK_PACKAGE_DESCRIPTION "Extrema lets Vulkan programs draw and compute without a GPU, for example in CI.")
set(CPACK_STRIP_FILES ON)
set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
set(CPACK_DEBIAN_PACKAGE_SECTION libs)
set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
set(CPACK_DEBIAN_PACKAGE_DEPENDS libvulkan1)
set(CPACK_DEBIAN_PACKAGE_RECOMMENDS "libxcb1, libxcb-shm0, libx11-xcb1")
set(CPACK_DEBIAN_PACKAGE_PROVIDES vulkan-icd)
include(CPack)
