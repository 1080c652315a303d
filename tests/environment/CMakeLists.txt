extrema_test(environment ONCE)
