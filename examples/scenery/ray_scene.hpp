// A landscape with rings and balls on it, as acceleration structures, and a path tracer for it.
#pragma once

#include "examples/client/rays.hpp"
#include "examples/scenery/mesh.hpp"

namespace scenery {

struct Landscape {
    struct Object {
        uint32_t shape = 0;
        Mat4 transform;
    };

    /// At a detail of 1, the shapes have 557,000 triangles, and the objects 4.7 million.
    explicit Landscape(double detail);

    /// The same surfaces, as one object.
    Landscape flattened() const;

    std::vector<Shape> shapes;
    std::vector<Object> objects;
};

client::BuildInput buildInputOf(const client::Device& device, const Shape& shape);

/// A landscape on the device.
class RayScene {
public:
    RayScene(const client::Device& device, const Landscape& landscape);

    /// For the bindings that `glsl` declares, with an image of 8-bit colours.
    std::vector<client::Binding> bindings(const client::Image& image) const;

    /// The bindings `top` and `image`, and functions for the camera, the sky and surfaces. It needs an extension for
    /// rays.
    static const char* const glsl;

    const client::Structure& top() const { return structures_.back(); }
    VkDeviceSize bytes() const;

private:
    std::vector<client::Structure> structures_;
    std::vector<client::Buffer> buffers_; ///< The vertices, the indices, and where each shape starts in both.
};

/// Diffuse and mirror bounces, lit by the sky. The push constants are the number of samples and of bounces.
client::RayPipelineInfo pathTracer(VkDescriptorSetLayout layout);

} // namespace scenery
