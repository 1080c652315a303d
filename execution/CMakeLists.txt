extrema_layer(execution USES extrema_shader)
