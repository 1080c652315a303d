if(WIN32)
  set(other_system linux)
else()
  set(other_system windows)
endif()

find_path(EXTREMA_XXHASH_INCLUDE_DIR xxhash.h REQUIRED)

extrema_layer(base USES Threads::Threads ${CMAKE_DL_LIBS} EXCLUDE "^os/${other_system}/")
target_include_directories(extrema_base PUBLIC ${PROJECT_SOURCE_DIR})
target_include_directories(extrema_base SYSTEM PUBLIC ${EXTREMA_VULKAN_INCLUDE_DIR}
                                               PRIVATE ${EXTREMA_XXHASH_INCLUDE_DIR})
set_property(SOURCE build.cpp APPEND PROPERTY COMPILE_DEFINITIONS
             EXTREMA_BUILD_COMPILER=$<BOOL:${EXTREMA_BUILD_COMPILER}>)
include(os/windows/Windows.cmake OPTIONAL)
