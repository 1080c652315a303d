// Recorded commands against a stand-in's features, formats and limits.
#include <bit>

#include "icd/resource/image.hpp"
#include "icd/stand_in/interposition.hpp"
#include "icd/stand_in/report.hpp"

namespace extrema::icd {
namespace {

void checkDispatch(VkCommandBuffer, uint32_t x, uint32_t y, uint32_t z) {
    const Checker check("vkCmdDispatch");
    check.atMost("groupCountX", x, "maxComputeWorkGroupCount", 0);
    check.atMost("groupCountY", y, "maxComputeWorkGroupCount", 1);
    check.atMost("groupCountZ", z, "maxComputeWorkGroupCount", 2);
}

void checkIndirectDraws(VkCommandBuffer, VkBuffer, VkDeviceSize, uint32_t count, uint32_t) {
    const Checker check("an indirect draw");
    check.needs(count > 1, "a drawCount above 1", "multiDrawIndirect");
    check.atMost("drawCount", count, "maxDrawIndirectCount");
}

void checkViewports(VkCommandBuffer, uint32_t first, uint32_t count, const VkViewport* viewports) {
    const Checker check("vkCmdSetViewport");
    check.atMost("the number of viewports", uint64_t{first} + count, "maxViewports");
    for (const VkViewport& viewport : std::span(viewports, count)) {
        check.atMost("width", viewport.width, "maxViewportDimensions", 0);
        check.atMost("height", std::max(viewport.height, -viewport.height), "maxViewportDimensions", 1);
    }
}

void checkViewportsWithCount(VkCommandBuffer commands, uint32_t count, const VkViewport* viewports) {
    checkViewports(commands, 0, count, viewports);
}

void checkLineWidth(VkCommandBuffer, float width) {
    Checker("vkCmdSetLineWidth").needs(width != 1, "lineWidth", "wideLines");
}

void checkIndexType(VkCommandBuffer, VkBuffer, VkDeviceSize, VkIndexType type) {
    Checker("vkCmdBindIndexBuffer").needs(type == VK_INDEX_TYPE_UINT8_EXT, "indexType", "indexTypeUint8");
}

void checkRendering(VkCommandBuffer, const VkRenderingInfo* info) {
    const Checker check("vkCmdBeginRendering");
    const auto [offset, extent] = info->renderArea;
    check.atMost("the right of renderArea", int64_t{offset.x} + extent.width, "maxFramebufferWidth");
    check.atMost("the bottom of renderArea", int64_t{offset.y} + extent.height, "maxFramebufferHeight");
    check.atMost("layerCount", info->viewMask == 0 ? info->layerCount : 0, "maxFramebufferLayers");
    check.atMost("the number of views", std::bit_width(info->viewMask), "maxMultiviewViewCount");
    check.atMost("colorAttachmentCount", info->colorAttachmentCount, "maxColorAttachments");
}

/// An image does not keep its tiling, so either will do.
void checkBlitFormat(VkImage image, VkFormatFeatureFlags2 features) {
    const VkFormat format = from<Image>(image)->storage.description().format;
    if ((device::description().formats.of(format).linearTiling & features) != features)
        Checker("vkCmdBlitImage").formatHas(format, &formats::Features::optimalTiling, features);
}

void checkBlit(VkCommandBuffer, VkImage source, VkImageLayout, VkImage target, VkImageLayout, uint32_t,
               const VkImageBlit*, VkFilter filter) {
    checkBlitFormat(source, VK_FORMAT_FEATURE_2_BLIT_SRC_BIT |
                                (filter == VK_FILTER_LINEAR ? VK_FORMAT_FEATURE_2_SAMPLED_IMAGE_FILTER_LINEAR_BIT : 0));
    checkBlitFormat(target, VK_FORMAT_FEATURE_2_BLIT_DST_BIT);
}

void checkBlit2(VkCommandBuffer commands, const VkBlitImageInfo2* info) {
    checkBlit(commands, info->srcImage, {}, info->dstImage, {}, 0, nullptr, info->filter);
}

} // namespace

Interposers commandInterposers() {
    return {checking<checkDispatch, vkCmdDispatch>("vkCmdDispatch"),
            checking<checkIndirectDraws, vkCmdDrawIndirect>("vkCmdDrawIndirect"),
            checking<checkIndirectDraws, vkCmdDrawIndexedIndirect>("vkCmdDrawIndexedIndirect"),
            checking<checkViewports, vkCmdSetViewport>("vkCmdSetViewport"),
            checking<checkViewportsWithCount, vkCmdSetViewportWithCount>("vkCmdSetViewportWithCount"),
            checking<checkLineWidth, vkCmdSetLineWidth>("vkCmdSetLineWidth"),
            checking<checkIndexType, vkCmdBindIndexBuffer>("vkCmdBindIndexBuffer"),
            checking<checkRendering, vkCmdBeginRendering>("vkCmdBeginRendering"),
            checking<checkBlit, vkCmdBlitImage>("vkCmdBlitImage"),
            checking<checkBlit2, vkCmdBlitImage2>("vkCmdBlitImage2")};
}

} // namespace extrema::icd
