# These run on the host, and look at a Linux build.
if(WIN32)
  return()
endif()

foreach(name clients cts structure)
  add_test(NAME scripts.${name} COMMAND Python3::Interpreter -B ${CMAKE_CURRENT_SOURCE_DIR}/test_${name}.py)
  set_tests_properties(scripts.${name} PROPERTIES ENVIRONMENT EXTREMA_BUILD_FOLDER=${PROJECT_BINARY_DIR})
endforeach()

if(TARGET launcher_client)
  add_test(NAME scripts.packages COMMAND Python3::Interpreter -B ${CMAKE_CURRENT_SOURCE_DIR}/test_packages.py)
  set_tests_properties(scripts.packages PROPERTIES ENVIRONMENT EXTREMA_BUILD_FOLDER=${PROJECT_BINARY_DIR})
endif()
