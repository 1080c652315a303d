extrema_layer(raster USES extrema_transfer)
# For the loops over indices, whose lengths are not known.
target_compile_options(extrema_raster PRIVATE -ftree-vectorize)
