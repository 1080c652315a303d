#pragma once

#include <catch2/catch.hpp>

#include "base/os/memory.hpp"

/// Memory between two pages that no one may touch.
class Guarded {
public:
    static constexpr size_t bytes = size_t{1} << 14;

    Guarded() { REQUIRE(extrema::os::commitPages(words(), bytes)); }

    uint32_t* words() const { return reinterpret_cast<uint32_t*>(pages_.data() + size / 3); }

private:
    static constexpr size_t size = size_t{3} << 16;
    extrema::os::Pages pages_ = extrema::os::Pages::reserve(size);
};
