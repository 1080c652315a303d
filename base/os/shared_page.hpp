// A little memory that a process shares with all its descendants, which find it by a line of text.
#pragma once

#include <cstddef>
#include <memory>
#include <string>

namespace extrema::os {

/// What the users of a page may touch. It starts as zeros, and is aligned for any type.
constexpr size_t sharedPageBytes = 2048;

class SharedPage {
public:
    /// `folder` is a temporary one that outlives the page, or empty if there is none. Throws Error.
    explicit SharedPage(const std::string& folder);
    ~SharedPage();
    SharedPage(const SharedPage&) = delete;
    SharedPage& operator=(const SharedPage&) = delete;

    void* data() const;

    /// For mapSharedPage. No other page ever has the same one.
    const std::string& address() const;

private:
    struct State;
    std::unique_ptr<State> state_;
};

/// The page whose address is in the environment variable. Null if the variable is unset or wrong, or if the page is
/// gone or out of reach. It leaves nothing open but the mapping.
void* mapSharedPage(const char* variable) noexcept;
void unmapSharedPage(void* data) noexcept;

} // namespace extrema::os
