extrema_layer(sampler USES extrema_device)
