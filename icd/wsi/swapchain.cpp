#include "icd/wsi/swapchain.hpp"

#include "base/assert.hpp"
#include "base/log.hpp"
#include "base/settings.hpp"
#include "icd/core/chain.hpp"
#include "icd/device/queue.hpp"
#include "icd/generated/entry_points.hpp"
#include "icd/sync/fence.hpp"
#include "icd/sync/semaphore.hpp"
#include "icd/wsi/conversion.hpp"
#include "icd/wsi/frame_file.hpp"
#include "icd/wsi/surface.hpp"

namespace extrema::icd {
namespace {

VkImageCreateInfo imageInfo(const VkSwapchainCreateInfoKHR& info) {
    const bool isMutable = (info.flags & VK_SWAPCHAIN_CREATE_MUTABLE_FORMAT_BIT_KHR) != 0;
    return {.sType = VK_STRUCTURE_TYPE_IMAGE_CREATE_INFO,
            .flags = isMutable ? VK_IMAGE_CREATE_MUTABLE_FORMAT_BIT | VK_IMAGE_CREATE_EXTENDED_USAGE_BIT : 0U,
            .imageType = VK_IMAGE_TYPE_2D,
            .format = info.imageFormat,
            .extent = {info.imageExtent.width, info.imageExtent.height, 1},
            .mipLevels = 1,
            .arrayLayers = 1,
            .samples = VK_SAMPLE_COUNT_1_BIT,
            .tiling = VK_IMAGE_TILING_OPTIMAL,
            .usage = info.imageUsage};
}

/// Errors outrank VK_SUBOPTIMAL_KHR, and that outranks success.
VkResult worse(VkResult a, VkResult b) {
    return a < VK_SUCCESS || b == VK_SUCCESS ? a : b;
}

[[noreturn]] void refuse(const std::string& reason) {
    logError("vkCreateSwapchainKHR: %s", reason.c_str());
    throw Failure{VK_ERROR_INITIALIZATION_FAILED};
}

} // namespace

Swapchain::Swapchain(Device& device, const VkSwapchainCreateInfoKHR& info)
    : presentMode(info.presentMode), device_(device), extent_(info.imageExtent) {
    const std::vector<VkFormat> offered = formatsOf(info.surface);
    if (offered.empty())
        refuse("this device cannot present to the surface");
    if (std::ranges::count(presentableFormats(), info.imageFormat) == 0)
        refuse(formatText("the surface cannot show %s", formats::describe(info.imageFormat).name));
    if (std::min(extent_.width, extent_.height) == 0 || std::max(extent_.width, extent_.height) > largestSurface)
        refuse(formatText("an image cannot be %ux%u", extent_.width, extent_.height));

    presenter_ = windowOf(info.surface)->makePresenter(info);
    VkImageCreateInfo image = imageInfo(info);
    while (slots_.size() < std::max(info.minImageCount, 1U))
        slots_.push_back(makeSlot(image));
    image.format = formats::withoutSrgb(offered.front());
    if (presenter_ && image.format != formats::withoutSrgb(info.imageFormat))
        converted_ = makeSlot(image);
}

Swapchain::Slot Swapchain::makeSlot(const VkImageCreateInfo& info) const {
    Slot slot = {.image = std::make_unique<Image>(device_, info)};
    const size_t size = slot.image->storage.memorySize();
    slot.memory = presenter_ ? presenter_->allocate(size) : allocatePrivatePixels(size);
    slot.image->bind(slot.memory->data(), nullptr);
    return slot;
}

// An application need not wait for its presentations, and without present fences it cannot.
Swapchain::~Swapchain() {
    const auto isQueued = [](const Slot& slot) { return slot.state == State::Queued; };
    if (device_.wait([&] { return std::none_of(slots_.begin(), slots_.end(), isQueued); }) == VK_SUCCESS)
        return;
    for (const std::unique_ptr<Queue>& queue : device_.queues)
        queue->waitIdle();
}

uint32_t Swapchain::checked(uint32_t index) const {
    if (index >= slots_.size())
        throw Error(formatText("the swapchain has no image %u", index));
    return index;
}

std::vector<VkImage> Swapchain::images() const {
    std::vector<VkImage> handles;
    for (const Slot& slot : slots_)
        handles.push_back(slot.image->handle());
    return handles;
}

std::byte* Swapchain::imageMemory(uint32_t index) {
    return slots_[checked(index)].memory->data();
}

VkResult Swapchain::acquire(uint64_t timeout, uint32_t& index) {
    if (retired_)
        return VK_ERROR_OUT_OF_DATE_KHR;
    fit_ = presenter_ ? presenter_->status(extent_) : VK_SUCCESS;
    const VkResult status = worse(failure_, fit_);
    if (status < VK_SUCCESS)
        return status;
    const auto takeNext = [&] {
        for (uint32_t step = 0; step < slots_.size(); ++step) {
            const uint32_t candidate = (nextSlot_ + step) % slots_.size();
            if (slots_[candidate].state != State::Available)
                continue;
            slots_[candidate].state = State::Acquired;
            index = candidate;
            nextSlot_ = candidate + 1;
            return true;
        }
        return false;
    };
    const VkResult result = timeout == 0 ? device_.poll(takeNext) : device_.wait(takeNext, timeout);
    return result == VK_SUCCESS ? status : result;
}

void Swapchain::release(uint32_t index) {
    Slot& slot = slots_[checked(index)];
    device_.signal([&] { slot.state = State::Available; });
}

VkResult Swapchain::enqueue(uint32_t index) {
    Slot& slot = slots_[checked(index)];
    const std::lock_guard lock(device_.mutex);
    slot.state = State::Queued;
    return worse(failure_, fit_);
}

checks::SharedSignal Swapchain::signalOfAcquisition(uint32_t index) {
    return device_.checker ? device_.checker->acquire(slots_[index].image->tracked.id(), slots_[index].presented)
                           : nullptr;
}

void Swapchain::declarePresentation(checks::QueueChecks& checks, uint32_t index) {
    checks.present(slots_[index].image->tracked.id());
    slots_[index].presented = checks.completion();
}

void Swapchain::show(uint32_t index) {
    EXTREMA_ASSERT(index < slots_.size());
    const Slot& slot = slots_[index];
    if (settings().debug.frames)
        writeFrameFile(*device_.pool, slot.image->storage);
    if (presenter_) {
        const std::lock_guard lock(showing_);
        if (converted_.image)
            convertCodes(*device_.pool, slot.image->storage, converted_.image->storage);
        const Slot& shown = converted_.image ? converted_ : slot;
        failure_ = worse(
            failure_, presenter_->present(*shown.memory, shown.image->storage.surface(VK_IMAGE_ASPECT_COLOR_BIT, 0)));
    }
    release(index);
}

VkResult Swapchain::commit(uint32_t index) {
    if (!presenter_ || !presenter_->needsCommit())
        return VK_SUCCESS;
    const VkResult shown = device_.wait([&] { return slots_[index].state != State::Queued; });
    const VkResult result = worse(shown, failure_);
    return result == VK_SUCCESS ? presenter_->commit(presentMode) : result;
}

VkResult vkCreateSwapchainKHR(VkDevice device, const VkSwapchainCreateInfoKHR* info,
                              const VkAllocationCallbacks* callbacks, VkSwapchainKHR* swapchain) {
    // The old one is retired even if the new one fails.
    if (info->oldSwapchain)
        from<Swapchain>(info->oldSwapchain)->retire();
    return create<Swapchain>(device, callbacks, swapchain, *from<Device>(device), *info);
}

void vkDestroySwapchainKHR(VkDevice device, VkSwapchainKHR swapchain, const VkAllocationCallbacks* callbacks) {
    destroy<Swapchain>(device, swapchain, callbacks);
}

VkResult vkGetSwapchainImagesKHR(VkDevice, VkSwapchainKHR swapchain, uint32_t* count, VkImage* images) {
    return enumerate(from<Swapchain>(swapchain)->images(), count, images);
}

VkResult vkAcquireNextImageKHR(VkDevice device, VkSwapchainKHR swapchain, uint64_t timeout, VkSemaphore semaphore,
                               VkFence fence, uint32_t* index) {
    const VkResult result = from<Swapchain>(swapchain)->acquire(timeout, *index);
    if (result != VK_SUCCESS && result != VK_SUBOPTIMAL_KHR)
        return result;
    const checks::SharedSignal signal = from<Swapchain>(swapchain)->signalOfAcquisition(*index);
    from<Device>(device)->signal([&] {
        if (semaphore)
            from<Semaphore>(semaphore)->signalBinary(signal);
        if (fence) {
            from<Fence>(fence)->signal();
            from<Fence>(fence)->completion = signal;
        }
    });
    return result;
}

VkResult vkAcquireNextImage2KHR(VkDevice device, const VkAcquireNextImageInfoKHR* info, uint32_t* index) {
    return icd::vkAcquireNextImageKHR(device, info->swapchain, info->timeout, info->semaphore, info->fence, index);
}

VkResult vkReleaseSwapchainImagesKHR(VkDevice, const VkReleaseSwapchainImagesInfoKHR* info) {
    for (const uint32_t index : std::span(info->pImageIndices, info->imageIndexCount))
        from<Swapchain>(info->swapchain)->release(index);
    return VK_SUCCESS;
}

VkResult vkQueuePresentKHR(VkQueue queue, const VkPresentInfoKHR* info) {
    const auto* fences = findInChain<VkSwapchainPresentFenceInfoKHR>(info->pNext);
    const auto* modes = findInChain<VkSwapchainPresentModeInfoKHR>(info->pNext);
    VkResult overall = VK_SUCCESS;
    for (uint32_t which = 0; which < info->swapchainCount; ++which) {
        Swapchain* swapchain = from<Swapchain>(info->pSwapchains[which]);
        const uint32_t index = info->pImageIndices[which];
        if (modes)
            swapchain->presentMode = modes->pPresentModes[which];
        Submission submission = {
            .action = [swapchain, index] { swapchain->show(index); },
            .fence = fences ? from<Fence>(fences->pFences[which]) : nullptr,
            .declareAction = [swapchain,
                              index](checks::QueueChecks& checks) { swapchain->declarePresentation(checks, index); }};
        for (VkSemaphore semaphore : std::span(info->pWaitSemaphores, which == 0 ? info->waitSemaphoreCount : 0))
            submission.waits.push_back({from<Semaphore>(semaphore)});

        VkResult result = swapchain->enqueue(index);
        try {
            const std::lock_guard lock(from<Queue>(queue)->submitting);
            result = worse(from<Queue>(queue)->submit(std::move(submission)), result);
        } catch (...) {
            swapchain->release(index);
            throw;
        }
        if (result >= VK_SUCCESS)
            result = worse(result, swapchain->commit(index));
        if (info->pResults)
            info->pResults[which] = result;
        overall = worse(overall, result);
    }
    return overall;
}

} // namespace extrema::icd
