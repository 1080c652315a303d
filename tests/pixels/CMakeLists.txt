extrema_test(pixels ONCE)
target_compile_definitions(test_pixels PRIVATE EXTREMA_HASHES_FILE="${CMAKE_CURRENT_SOURCE_DIR}/hashes.txt")
