#pragma once

#include "base/hash.hpp"
