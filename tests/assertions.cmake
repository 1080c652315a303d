# CTest reads this file before it runs any test, and so passes the variable to each, scripts included.
if(NOT DEFINED ENV{EXTREMA_ASSERTIONS})
  set(ENV{EXTREMA_ASSERTIONS} on)
endif()
