#pragma once

#include <atomic>

#include "checks/queue.hpp"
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

    /// As if its window had changed: presentations and acquisitions fail from now on.
    void makeOutOfDate() { failure_ = VK_ERROR_OUT_OF_DATE_KHR; }

    /// Takes an image back for a queue to show. Returns what was last found out about the window.
    VkResult enqueue(uint32_t index);

    /// For the checks: what an acquisition signals, and the presentation before it.
    checks::SharedSignal signalOfAcquisition(uint32_t index);
    void declarePresentation(checks::QueueChecks& checks, uint32_t index);
    /// On the queue's thread.
    void show(uint32_t index);

    /// The rest of vkQueuePresentKHR, for an image that has been submitted to a queue.
    VkResult commit(uint32_t index);

    VkPresentModeKHR presentMode;

private:
    enum class State : uint8_t { Available, Acquired, Queued };

    struct Slot {
        std::unique_ptr<PixelMemory> memory;
        std::unique_ptr<Image> image;
        State state = State::Available; ///< Under the device's mutex.
        checks::SharedSignal presented;
    };

    Slot makeSlot(const VkImageCreateInfo& info) const;
    uint32_t checked(uint32_t index) const;

    Device& device_;
    const VkExtent2D extent_;
    std::unique_ptr<Presenter> presenter_; ///< Null for a headless surface.
    std::vector<Slot> slots_;
    std::mutex showing_; ///< Two queues may present from one swapchain.
    Slot converted_;     ///< In the window's own format, if that is not the swapchain's.
    uint32_t nextSlot_ = 0;
    bool retired_ = false;
    VkResult fit_ = VK_SUCCESS; ///< To the window, as the last acquire found it.
    std::atomic<VkResult> failure_ = VK_SUCCESS;
};

} // namespace extrema::icd
