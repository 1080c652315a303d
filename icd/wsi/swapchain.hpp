#pragma once

#include <atomic>

#include "icd/device/device.hpp"
#include "icd/resource/image.hpp"
#include "icd/wsi/presenter.hpp"

namespace extrema::icd {

class Swapchain : public SwapchainBase {
public:
    Swapchain(Device& device, const VkSwapchainCreateInfoKHR& info);
    ~Swapchain() override;

    std::vector<VkImage> images() const;

    /// For an image that the application binds to one of the swapchain's.
    std::byte* imageMemory(uint32_t index) override;

    /// The image can be written at once.
    VkResult acquire(uint64_t timeout, uint32_t& index);
    void release(uint32_t index);

    /// No image can be acquired afterwards.
    void retire() { retired_ = true; }

    /// Takes an image back for a queue to show. Returns what the last presentation found out about the window.
    VkResult enqueue(uint32_t index);

    /// On the queue's thread.
    void show(uint32_t index);

private:
    enum class State : uint8_t { Available, Acquired, Queued };

    struct Slot {
        std::unique_ptr<PixelMemory> memory;
        std::unique_ptr<Image> image;
        State state = State::Available; ///< Under the device's mutex.
    };

    uint32_t checked(uint32_t index) const;

    Device& device_;
    std::unique_ptr<Presenter> presenter_;
    std::vector<Slot> slots_;
    uint32_t nextSlot_ = 0;
    bool retired_ = false;
    std::atomic<VkResult> status_ = VK_SUCCESS;
};

} // namespace extrema::icd
