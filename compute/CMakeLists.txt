extrema_layer(compute USES extrema_execution)
