extrema_layer(sampler USES extrema_formats)
