extrema_layer(transfer USES extrema_execution)
# For the loops over rows, whose lengths are not known.
target_compile_options(extrema_transfer PRIVATE -ftree-vectorize)
