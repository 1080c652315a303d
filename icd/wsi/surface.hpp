#pragma once

#include "icd/core/object.hpp"
#include "icd/wsi/presenter.hpp"

namespace extrema::icd {

struct Surface : ObjectOf<VkSurfaceKHR> {
    explicit Surface(std::unique_ptr<NativeWindow> window) : window(std::move(window)) {}

    const std::unique_ptr<NativeWindow> window;
};

} // namespace extrema::icd
