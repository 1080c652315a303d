extrema_test(features)
add_test(NAME features.tags COMMAND ${Python3_EXECUTABLE} -B ${CMAKE_CURRENT_SOURCE_DIR}/check_tags.py)
