extrema_layer(base USES Threads::Threads ${CMAKE_DL_LIBS})
target_include_directories(extrema_base PUBLIC ${PROJECT_SOURCE_DIR})
target_include_directories(extrema_base SYSTEM PUBLIC ${EXTREMA_VULKAN_INCLUDE_DIR})
