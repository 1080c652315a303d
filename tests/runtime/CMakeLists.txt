extrema_test(runtime ONCE LINK extrema_ir)
if(TARGET extrema_compiler)
  add_dependencies(test_runtime extrema_compiler)
endif()
