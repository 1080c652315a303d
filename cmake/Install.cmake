# cmake --install, and CPack's packages. Package.cmake installs the launcher.

include(${CMAKE_CURRENT_LIST_DIR}/Layout.cmake)

foreach(library vulkan_extrema extrema_compiler extrema_validator)
  if(TARGET ${library})
    install(TARGETS ${library} LIBRARY DESTINATION ${EXTREMA_LIBRARY_FOLDER}
            RUNTIME DESTINATION ${EXTREMA_LIBRARY_FOLDER})
  endif()
endforeach()

# The loader resolves a relative library_path from the manifest's folder.
extrema_installed_path(EXTREMA_LIBRARY_PATH ${EXTREMA_MANIFEST_FOLDER} ${EXTREMA_LIBRARY_FOLDER})
string(APPEND EXTREMA_LIBRARY_PATH "/$<TARGET_FILE_NAME:vulkan_extrema>")
if(WIN32)
  # It takes a path without a backslash for a bare name.
  string(REPLACE "/" "\\\\" EXTREMA_LIBRARY_PATH ${EXTREMA_LIBRARY_PATH})
endif()
file(READ ${PROJECT_SOURCE_DIR}/icd.json.in manifest)
string(CONFIGURE "${manifest}" manifest @ONLY)
file(GENERATE OUTPUT extrema_icd.json CONTENT "${manifest}")
install(FILES ${CMAKE_CURRENT_BINARY_DIR}/extrema_icd.json DESTINATION ${EXTREMA_MANIFEST_FOLDER})

set(documents ${CMAKE_INSTALL_DATADIR}/doc/extrema)
install(FILES ${PROJECT_SOURCE_DIR}/LICENSE DESTINATION ${documents} RENAME copyright)

# The notices of what is linked in statically, where Debian keeps them.
set(linked libcli11-dev libxxhash-dev nlohmann-json3-dev)
if(TARGET extrema_compiler)
  get_directory_property(llvm_version DIRECTORY ${PROJECT_SOURCE_DIR}/ir/compiler DEFINITION llvm_version)
  string(REGEX MATCH "^[0-9]+" llvm_version "${llvm_version}")
  list(APPEND linked llvm-${llvm_version}-dev libzstd-dev)
endif()
if(TARGET extrema_validator)
  list(APPEND linked spirv-tools)
endif()
if(WIN32)
  list(APPEND linked mingw-w64-common gcc-mingw-w64-base)
endif()

# The example tries an installation out.
if(EXTREMA_BUILD_CLIENTS AND NOT WIN32)
  install(PROGRAMS $<TARGET_FILE:example_scene> TYPE BIN RENAME extrema-example)
  list(APPEND linked glslang-dev)
endif()

foreach(package IN LISTS linked)
  file(REAL_PATH /usr/share/doc/${package}/copyright notice)
  install(FILES ${notice} DESTINATION ${documents}/third-party RENAME ${package} OPTIONAL)
endforeach()

string(TOLOWER ${CMAKE_SYSTEM_NAME} system)
string(REPLACE AMD64 x86_64 processor ${CMAKE_SYSTEM_PROCESSOR})
if(WIN32)
  set(CPACK_GENERATOR ZIP)
elseif(CMAKE_CROSSCOMPILING)
  set(CPACK_GENERATOR TGZ)
else()
  set(CPACK_GENERATOR TGZ DEB)
endif()
set(CPACK_PACKAGE_NAME extrema)
set(CPACK_PACKAGE_FILE_NAME extrema-${PROJECT_VERSION}-${system}-${processor})
set(CPACK_PACKAGE_CONTACT "Extrema maintainers")
set(CPACK_PACKAGE_DESCRIPTION "Extrema lets Vulkan programs draw and compute without a GPU, for example in CI.")
set(CPACK_STRIP_FILES ON)
set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
set(CPACK_DEBIAN_PACKAGE_SECTION libs)
set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
set(CPACK_DEBIAN_PACKAGE_DEPENDS libvulkan1)
set(CPACK_DEBIAN_PACKAGE_RECOMMENDS "libxcb1, libxcb-shm0, libx11-xcb1, libwayland-client0")
set(CPACK_DEBIAN_PACKAGE_PROVIDES vulkan-icd)
include(CPack)
