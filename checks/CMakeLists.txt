extrema_layer(checks USES extrema_device)
target_include_directories(extrema_checks SYSTEM PRIVATE ${EXTREMA_JSON_INCLUDE_DIR})
# nlohmann-json takes long to optimise, and writes a few findings.
set_property(SOURCE report/sarif.cpp PROPERTY COMPILE_OPTIONS $<$<CONFIG:Release>:-O1>)
