#pragma once

#include "examples/client/client.hpp"

namespace scenery {

/// A mip chain in which each texel holds the least of the four depths under it, as used for occlusion culling.
/// One linear sample through a MIN sampler makes each texel.
class DepthPyramid {
public:
    /// The sides of `depth` are powers of two. Level 0 of the pyramid has half its size.
    DepthPyramid(const client::Device& device, const client::Image& depth);

    /// The pipeline that `record` needs.
    client::ComputeInfo pipelineInfo() const;
    void record(client::Commands& commands, const client::Pipeline& pipeline) const;

    const client::Image& image() const { return image_; }
    /// Level 0 with the other levels stacked on its right. Nearer is brighter.
    client::Picture picture() const;

private:
    client::Image image_;
    client::Owned<VkSampler> sampler_;
    std::vector<client::Owned<VkImageView>> views_;
    std::vector<client::DescriptorSet> sets_;
};

} // namespace scenery
