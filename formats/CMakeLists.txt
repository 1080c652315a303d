extrema_layer(formats USES extrema_ir)
