// A small Vulkan client library for the examples, the benchmark and the tests. It runs on any Vulkan 1.3 driver.
#pragma once

#include "examples/client/commands.hpp"
#include "examples/client/descriptors.hpp"
#include "examples/client/device.hpp"
#include "examples/client/picture.hpp"
#include "examples/client/pipeline.hpp"
#include "examples/client/resources.hpp"
#include "examples/client/spirv.hpp"
