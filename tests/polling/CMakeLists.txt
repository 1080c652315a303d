extrema_test(polling ONCE)
