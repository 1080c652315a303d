extrema_layer(ir USES extrema_base)
