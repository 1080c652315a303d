# The parsers are called directly, and the description is read through the API.
extrema_test(device ONCE LINK extrema_device)
add_dependencies(test_device vulkan_extrema)
target_compile_definitions(test_device PRIVATE EXTREMA_SETTINGS_PAGE="${PROJECT_SOURCE_DIR}/docs/settings.md")
if(TARGET extrema_validator)
  target_compile_definitions(test_device PRIVATE EXTREMA_HAS_VALIDATOR)
endif()
