extrema_layer(shader USES extrema_sampler)
