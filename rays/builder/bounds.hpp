#pragma once

#include <limits>

namespace extrema::rays {

/// X, y and z, and a fourth component that means nothing.
using Point [[gnu::vector_size(16)]] = float;

[[gnu::always_inline]] inline Point lesser(Point a, Point b) {
    return a < b ? a : b;
}

[[gnu::always_inline]] inline Point greater(Point a, Point b) {
    return a > b ? a : b;
}

inline bool isFinite(Point point) {
    const Point zeros = point * 0.0F;
    return zeros[0] + zeros[1] + zeros[2] == 0;
}

struct Bounds {
    Point low;
    Point high;

    static Bounds empty() {
        constexpr float far = std::numeric_limits<float>::infinity();
        return {Point{far, far, far, far}, -Point{far, far, far, far}};
    }

    bool isEmpty() const { return !(low[0] <= high[0]); }

    [[gnu::always_inline]] void add(const Bounds& other) {
        low = lesser(low, other.low);
        high = greater(high, other.high);
    }
    [[gnu::always_inline]] void add(Point point) { add({point, point}); }

    float halfArea() const {
        const Point size = high - low;
        return size[0] * (size[1] + size[2]) + size[1] * size[2];
    }
};

} // namespace extrema::rays
