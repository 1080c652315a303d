extrema_test(api ONCE)
target_link_libraries(test_api PRIVATE Threads::Threads ${CMAKE_DL_LIBS})

set(EXTREMA_VULKAN_REGISTRY "$ENV{EXTREMA_VULKAN_REGISTRY}" CACHE FILEPATH
    "A current vk.xml, to check the declarations in base/vulkan/ against")
add_test(NAME api.declarations COMMAND ${Python3_EXECUTABLE} -B ${CMAKE_CURRENT_SOURCE_DIR}/check_declarations.py
                                       ${CMAKE_CXX_COMPILER} ${EXTREMA_VULKAN_INCLUDE_DIR} "${EXTREMA_VULKAN_REGISTRY}")
set_tests_properties(api.declarations PROPERTIES SKIP_RETURN_CODE 77)

# Python cannot load a library that needs a sanitizer's runtime.
if(NOT CMAKE_CXX_FLAGS MATCHES "-fsanitize" AND NOT CMAKE_CROSSCOMPILING)
  add_test(NAME api.features_page
           COMMAND ${Python3_EXECUTABLE} -B ${PROJECT_SOURCE_DIR}/scripts/generate_features_page.py --check
                   --include-dir ${EXTREMA_VULKAN_INCLUDE_DIR} $<TARGET_FILE:vulkan_extrema>)
endif()
