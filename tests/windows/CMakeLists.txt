if(NOT WIN32)
  return()
endif()

extrema_test(windows ONCE LINK extrema_base)
add_executable(echo_arguments echo_arguments.c)
target_link_options(echo_arguments PRIVATE -municode)
add_dependencies(test_windows echo_arguments extrema_launcher vulkan_extrema example_scene)
# The tests call the functions, and do not want the compiler's own answers.
set_source_files_properties(math_test.cpp PROPERTIES COMPILE_OPTIONS -fno-builtin)
