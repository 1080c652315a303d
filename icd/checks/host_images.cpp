#include "icd/checks/host_images.hpp"

#include "checks/checker.hpp"
#include "checks/images.hpp"

namespace extrema::icd {

void noteHostWrite(const Image& image, const VkImageSubresourceLayers& subresource, VkOffset3D offset,
                   VkExtent3D extent) {
    if (!image.tracked)
        return;
    checks::Checker& checker = image.tracked.checker();
    checker.post(
        [&checker, own = checker.resources.find(image.tracked.id()), box = checks::Box{subresource, offset, extent}] {
            std::vector<checks::Rows> copies = decodedRowsOf(*own, box);
            forEachAspect(*own, box.subresource.aspectMask, [&](VkImageAspectFlagBits aspect) {
                checks::Box part = box;
                part.subresource.aspectMask = aspect;
                copies.push_back(rowsOf(*own, part));
            });
            for (const checks::Rows& rows : copies)
                rows.forEachRange([&](checks::Range range) {
                    checker.touch(range, {nullptr, checks::wholeWord, checks::wholeWord});
                });
        });
}

void noteHostTransition(const VkHostImageLayoutTransitionInfo& transition) {
    const Tracked& tracked = from<Image>(transition.image)->tracked;
    if (!tracked)
        return;
    checks::Checker& checker = tracked.checker();
    checker.post([&checker, own = checker.resources.find(tracked.id()), transition] {
        setLayout(*own, transition.subresourceRange, transition.newLayout);
        if (transition.oldLayout == VK_IMAGE_LAYOUT_ZERO_INITIALIZED_EXT)
            for (const checks::Range& range : rangesOf(*own, transition.subresourceRange))
                checker.touch(range, {nullptr, checks::wholeWord, checks::wholeWord});
    });
}

} // namespace extrema::icd
