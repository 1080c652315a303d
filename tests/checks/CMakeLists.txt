# One of its cases runs the others again on each tier, with one thread and with eight.
extrema_test(checks ONCE)
if(TARGET extrema_launcher AND NOT CMAKE_CROSSCOMPILING)
  add_test(NAME checks.reports COMMAND Python3::Interpreter -B -m unittest discover -s ${CMAKE_CURRENT_SOURCE_DIR})
  set_tests_properties(checks.reports PROPERTIES ENVIRONMENT
                       "EXTREMA_BUILD_FOLDER=${PROJECT_BINARY_DIR};PYTHONPATH=${CMAKE_CURRENT_SOURCE_DIR}/../launcher")
endif()
