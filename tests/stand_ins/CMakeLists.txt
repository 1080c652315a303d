# The reader is called directly, and the device that comes of it is tried through the API.
extrema_test(stand_ins ONCE LINK extrema_device)
add_dependencies(test_stand_ins vulkan_extrema example_reduction example_precision)
target_compile_definitions(test_stand_ins PRIVATE EXTREMA_PHONE="${PROJECT_SOURCE_DIR}/examples/devices/small_phone.json"
                           EXTREMA_SUFFIX="${CMAKE_EXECUTABLE_SUFFIX}")
