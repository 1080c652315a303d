# libFuzzer targets. They need clang, and a build folder of their own: see docs/shaders.md.
option(EXTREMA_BUILD_FUZZERS "Build the libFuzzer targets" OFF)
if(NOT EXTREMA_BUILD_FUZZERS)
  return()
endif()

find_program(EXTREMA_GLSLANG glslangValidator REQUIRED)
file(GLOB seeds CONFIGURE_DEPENDS seeds/*)
set(corpus ${PROJECT_BINARY_DIR}/corpus/spirv)
file(MAKE_DIRECTORY ${corpus} ${PROJECT_BINARY_DIR}/corpus/pipeline_cache)
foreach(seed IN LISTS seeds)
  get_filename_component(name ${seed} NAME)
  add_custom_command(OUTPUT ${corpus}/${name}.spv DEPENDS ${seed}
                     COMMAND ${EXTREMA_GLSLANG} --quiet --target-env vulkan1.3 -o ${corpus}/${name}.spv ${seed})
  list(APPEND modules ${corpus}/${name}.spv)
endforeach()
add_custom_target(fuzz_seeds DEPENDS ${modules})

function(extrema_fuzzer name)
  add_executable(fuzz_${name} ${name}_fuzzer.cpp harness.cpp)
  target_compile_definitions(fuzz_${name} PRIVATE EXTREMA_CORPUS="${PROJECT_BINARY_DIR}/corpus")
  target_link_libraries(fuzz_${name} PRIVATE ${ARGN})
  target_link_options(fuzz_${name} PRIVATE -fsanitize=fuzzer)
  set_target_properties(fuzz_${name} PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR})
  add_dependencies(fuzz_${name} fuzz_seeds)
endfunction()

extrema_fuzzer(spirv extrema_shader)
extrema_fuzzer(pipeline_cache extrema_shader)
target_sources(fuzz_pipeline_cache PRIVATE ${PROJECT_SOURCE_DIR}/icd/pipeline/shader_record.cpp)

extrema_fuzzer(device_file extrema_device extrema_shader)
file(COPY ${PROJECT_SOURCE_DIR}/examples/devices/ DESTINATION ${PROJECT_BINARY_DIR}/corpus/device_file)
