// What the tests of the binding models share. They make their own descriptors, as an application would.
#pragma once

#include <functional>
#include <optional>

#include "tests/api/helpers.hpp"

#define CALL_ON(device, name, ...) CLIENT_FUNCTION(device, name)(__VA_ARGS__)
#define CALL(name, ...) CALL_ON(test::device(), name, __VA_ARGS__)

namespace binding {

using namespace client;
using Catch::Contains;
using test::device;

using Words = std::vector<uint32_t>;
using Record = std::function<void(Commands&)>;

constexpr VkImageLayout general = VK_IMAGE_LAYOUT_GENERAL;
constexpr uint32_t untouched = 0xdeadbeef;

Words sequence(uint32_t count, uint32_t first = 0, uint32_t step = 1);
Words wordsOf(VkDeviceAddress address);
Words join(const std::vector<Words>& parts);

/// A buffer that has a device address.
struct Memory : Buffer {
    explicit Memory(const Words& contents, const Device& owner = test::device(), VkBufferUsageFlags usage = 0)
        : Buffer(owner, contents, VK_BUFFER_USAGE_SHADER_DEVICE_ADDRESS_BIT | usage) {}

    VkDeviceAddressRangeKHR range(VkDeviceSize offset = 0) const { return {deviceAddress() + offset, size() - offset}; }
    Words words() const { return read<uint32_t>(); }
};

/// A device of its own, which a test may lose, and what the driver says about it.
class Watched : public Device {
public:
    Watched();
    ~Watched();

    /// What was said since this was last asked.
    std::string messages() { return std::exchange(inbox_.text, {}); }

    /// The result of recording and running.
    VkResult outcome(const Record& record) const;

private:
    test::Inbox inbox_;
    VkDebugUtilsMessengerEXT messenger_ = VK_NULL_HANDLE;
};

/// Without an address or an image, it is a null descriptor.
struct Resource {
    VkDeviceAddressRangeKHR range{};
    VkFormat format = VK_FORMAT_R32_UINT;
    const Image* image = nullptr;
    VkSamplerAddressMode addressMode = VK_SAMPLER_ADDRESS_MODE_REPEAT;
};

VkSamplerCreateInfo nearestSampler(VkSamplerAddressMode addressMode);

/// One row of VK_FORMAT_R32_UINT.
Image makeRow(const Words& texels, const Device& owner = test::device());

enum class Model : uint8_t { DescriptorBuffer, Heap };

/// The two heaps, each of 64 descriptors and room for the driver.
class Heaps {
public:
    explicit Heaps(const Device& owner = test::device());

    /// A combined image sampler goes to both heaps.
    void write(uint32_t index, VkDescriptorType type, const Resource& resource) const;
    std::byte* resource(uint32_t index) const { return resources_.data<std::byte>() + size_t{index} * stride; }
    void bind(VkCommandBuffer commands) const;

    static constexpr uint32_t stride = 128; ///< No device has larger descriptors.
    static constexpr uint32_t count = 64;

private:
    const Device& device_;
    VkPhysicalDeviceDescriptorHeapPropertiesEXT properties_;
    Memory samplers_;
    Memory resources_;
};

using Mapping = VkDescriptorSetAndBindingMappingEXT;

Mapping mapping(uint32_t binding, VkDescriptorMappingSourceEXT source, const VkDescriptorMappingSourceDataEXT& data);
/// To the descriptors from `index` on.
Mapping constantMapping(uint32_t binding, uint32_t index);

Owned<VkPipeline> makeHeapPipeline(const Shader& shader, const std::vector<Mapping>& mappings,
                                   const Device& owner = test::device(), VkPipelineCache cache = VK_NULL_HANDLE);
void pushData(VkCommandBuffer commands, const Words& words, uint32_t offset = 0);

Owned<VkDescriptorSetLayout> makeStoredLayout(const std::vector<VkDescriptorSetLayoutBinding>& bindings,
                                              VkDescriptorSetLayoutCreateFlags flags = 0, const void* next = nullptr,
                                              const Device& owner = test::device());
Pipeline makeStoredPipeline(const Shader& shader, const std::vector<VkDescriptorSetLayout>& layouts,
                            const Device& owner = test::device());

/// The bindings of set 0, numbered from 0, in either model.
class Bindings {
public:
    struct Shape {
        VkDescriptorType type;
        uint32_t count = 1;
    };

    Bindings(Model model, std::vector<Shape> shapes, const Device& owner = test::device());

    void write(uint32_t binding, const Resource& resource, uint32_t element = 0);
    /// As another type than the binding's.
    void write(uint32_t binding, VkDescriptorType type, const Resource& resource, uint32_t element = 0);
    std::byte* bytes(uint32_t binding, uint32_t element = 0) const;

    /// Runs one workgroup.
    void dispatch(const Shader& shader) const;

    // Of a descriptor buffer.
    VkDescriptorSetLayout layout() const { return layout_; }
    void bind(VkCommandBuffer commands, VkPipelineBindPoint bindPoint, VkPipelineLayout layout, uint32_t set = 0) const;

private:
    uint32_t heapIndex(uint32_t binding) const;

    const Device& device_;
    std::vector<Shape> shapes_;
    std::optional<Heaps> heaps_;
    Owned<VkDescriptorSetLayout> layout_;
    std::optional<Memory> memory_;
    std::vector<Owned<VkSampler>> samplers_;
};

size_t descriptorSize(VkDescriptorType type, const Device& owner = test::device());

/// Like assembleSpirv(), but it also knows untyped pointers and descriptor heaps, which Debian's assembler does not.
Spirv assembleNewer(const std::string& text);

/// A compute module of 16 invocations. `body` may use %lane; %c0 to %c8 and %c16; and %SB, an untyped pointer type.
Spirv untypedModule(const std::string& preamble, const std::string& annotations, const std::string& declarations,
                    const std::string& body);

} // namespace binding
