// What a scene of the benchmark is, and what it is built with.
#pragma once

#include <functional>
#include <memory>
#include <span>

#include "examples/client/client.hpp"
#include "examples/scenery/mesh.hpp"

namespace bench {

struct Size {
    /// Multiplies the number of triangles, draws, layers or pipelines.
    double scale = 1;
    /// Multiplies the sides of the pictures.
    double resolution = 1;

    uint32_t count(uint32_t standard) const;
    uint32_t pixels(uint32_t standard) const;
};

struct Time {
    double wall = 0;
    /// Of all the threads of the process.
    double cpu = 0;
};

class Stopwatch {
public:
    Stopwatch();
    /// In seconds.
    Time elapsed() const;

private:
    Time start_;
};

/// Thrown by a scene that needs something which the driver lacks.
struct Unsupported : std::runtime_error {
    using runtime_error::runtime_error;
};

/// Owns the objects of a scene, and accounts for their memory and for the time that its pipelines take to make.
class Stage {
public:
    explicit Stage(Size sceneSize, bool extensions = false) : device({.extensions = extensions}), size(sceneSize) {}
    ~Stage();

    template <class T>
    const T& keep(T object) {
        auto owner = std::make_shared<T>(std::move(object));
        objects_.push_back(owner);
        account(*owner);
        return *owner;
    }

    /// A colour or depth attachment of the frame's size, by default 1920x1080.
    const client::Image& target(VkFormat format, uint32_t samples = 1, VkImageUsageFlags extraUsage = 0);
    const client::DescriptorSet& set(const std::vector<client::Binding>& bindings);
    VkSampler sampler(const client::SamplerInfo& info = {});
    const client::Pipeline& graphics(client::GraphicsInfo info);
    const client::Pipeline& compute(client::ComputeInfo info);
    void require(VkFormat format, VkFormatFeatureFlags features, const char* what) const;

    void account(const client::Image& image);
    /// A driver need not touch all of an image, so only the pages that are in memory count.
    uint64_t residentResourceBytes() const;
    double pipelineSeconds() const { return pipelineSeconds_; }

    const client::Device device;
    const Size size;
    VkExtent2D frame{size.pixels(1920), size.pixels(1080)};

private:
    void account(const client::Buffer& buffer) { bufferBytes_ += buffer.size(); }
    void account(const scenery::Mesh& mesh) { bufferBytes_ += mesh.vertices.size() + mesh.indices.size(); }
    void account(const auto& object) {
        if constexpr (requires { object.bytes(); })
            bufferBytes_ += object.bytes();
    }

    std::vector<std::shared_ptr<void>> objects_;
    uint64_t bufferBytes_ = 0;
    std::vector<std::pair<VkDeviceMemory, VkDeviceSize>> imageMemory_;
    double pipelineSeconds_ = 0;
};

/// Work that is recorded, submitted and waited for, frame after frame.
struct Workload {
    std::function<void(client::Commands&)> record;
    std::function<client::Picture()> picture;
};

std::function<client::Picture()> readBack(const client::Image& image);

/// Work that a process can do only once, because it measures a driver with nothing cached.
struct ColdRun {
    Time time;
    client::Picture picture;
};

struct Scene {
    const char* name;
    const char* description;
    /// A scene has one of these two.
    Workload (*steady)(Stage&);
    ColdRun (*cold)(Size);
    /// The mean difference between two pictures, in 8-bit steps, up to which they agree.
    double tolerance = 1;
    /// Whether its device has every extension enabled.
    bool needsExtensions = false;
};

std::span<const Scene> allScenes();

} // namespace bench
