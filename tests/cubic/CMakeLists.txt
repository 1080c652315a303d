extrema_test(cubic)
target_sources(test_cubic PRIVATE ../sampler/probe.cpp ../sampler/reference.cpp)
