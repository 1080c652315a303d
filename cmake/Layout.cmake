# Where the files of an installation go. Every path within it is relative, so the tree can move.

include(GNUInstallDirs)

# The driver finds its modules beside itself. None is for linking, so they have a folder of their own.
set(EXTREMA_LIBRARY_FOLDER ${CMAKE_INSTALL_LIBDIR}/extrema)
set(EXTREMA_MANIFEST_FOLDER ${CMAKE_INSTALL_DATADIR}/vulkan/icd.d)

# extrema_installed_path(<variable> <from> <to>): the way from one installed folder to another, or to a file.
function(extrema_installed_path variable from to)
  cmake_path(ABSOLUTE_PATH from BASE_DIRECTORY ${CMAKE_INSTALL_PREFIX} NORMALIZE)
  cmake_path(ABSOLUTE_PATH to BASE_DIRECTORY ${CMAKE_INSTALL_PREFIX} NORMALIZE)
  cmake_path(RELATIVE_PATH to BASE_DIRECTORY ${from})
  set(${variable} ${to} PARENT_SCOPE)
endfunction()
