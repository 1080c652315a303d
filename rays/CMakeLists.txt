extrema_layer(rays USES extrema_formats)
