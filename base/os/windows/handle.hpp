#pragma once

#include <windows.h>

#include <memory>

namespace extrema::os {

struct HandleCloser {
    void operator()(HANDLE handle) const { CloseHandle(handle); }
};
using Handle = std::unique_ptr<void, HandleCloser>;

} // namespace extrema::os
