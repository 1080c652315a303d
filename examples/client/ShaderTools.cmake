# Sets shader_tools to the libraries that spirv.cpp needs.
find_package(Threads REQUIRED)
find_package(SPIRV-Tools CONFIG REQUIRED)
find_package(SPIRV-Tools-opt CONFIG REQUIRED)
find_package(SPIRV-Tools-link CONFIG REQUIRED)
find_package(glslang CONFIG REQUIRED)
set(shader_tools glslang::SPIRV glslang::glslang glslang::glslang-default-resource-limits)
