extrema_layer(raster USES extrema_shader)
