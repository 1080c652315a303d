extrema_layer(shader USES extrema_sampler extrema_rays extrema_checks ${CMAKE_DL_LIBS} EXCLUDE "^validator/")

find_path(EXTREMA_SPIRV_INCLUDE_DIR spirv/unified1/spirv.hpp REQUIRED)
find_path(EXTREMA_XXHASH_INCLUDE_DIR xxhash.h REQUIRED)
target_include_directories(extrema_shader SYSTEM PRIVATE ${EXTREMA_SPIRV_INCLUDE_DIR} ${EXTREMA_XXHASH_INCLUDE_DIR}
                           ${CMAKE_CURRENT_BINARY_DIR})

# Error messages name instructions as the system's headers do.
file(STRINGS ${EXTREMA_SPIRV_INCLUDE_DIR}/spirv/unified1/spirv.hpp opcodes REGEX "^    Op[A-Za-z0-9]+ = [0-9]+,$")
list(TRANSFORM opcodes REPLACE "^   (.*)$" "\"\\1\"")
file(STRINGS spirv/spirv.hpp newer REGEX "^constexpr uint32_t Op[A-Za-z0-9]+ = [0-9]+")
list(JOIN newer "" newer)
string(REGEX MATCHALL "Op[A-Za-z0-9]+ = [0-9]+" newer "${newer}")
list(TRANSFORM newer REPLACE "^(.+)$" "\" \\1,\"")
list(APPEND opcodes ${newer})
list(JOIN opcodes "\n" opcodes)
file(CONFIGURE OUTPUT opcode_names.inc CONTENT "${opcodes}\n")

if(NOT WIN32)
  add_subdirectory(validator)
endif()
