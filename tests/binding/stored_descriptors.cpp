// What holds for the descriptors that an application copies as bytes, in descriptor buffers and heaps alike.
#include <random>

#include "tests/binding/helpers.hpp"

using namespace binding;

namespace {

constexpr auto storage = VK_DESCRIPTOR_TYPE_STORAGE_BUFFER;

/// Each of 16 invocations stores the expression in its word of binding 0.
std::string storing(const std::string& declarations, const std::string& expression, const std::string& after = "") {
    return "#extension GL_EXT_nonuniform_qualifier : require\n"
           "#extension GL_EXT_samplerless_texture_functions : require\n"
           "layout(local_size_x = 16) in; layout(binding = 0) buffer Result { uint result[]; };" +
           declarations + "void main() { int i = int(gl_LocalInvocationIndex); result[i] = " + expression + ";" +
           after + "}";
}

struct Reader {
    VkDescriptorType type;
    const char* declaration;
    const char* expression;
    const char* name;
};

constexpr Reader readers[] = {
    {storage, "layout(binding = 1) buffer B { uint words[]; };", "words[i]", "buffer"},
    {VK_DESCRIPTOR_TYPE_UNIFORM_BUFFER, "layout(binding = 1) uniform B { uvec4 rows[4]; };", "rows[i / 4][i % 4]",
     "buffer"},
    {VK_DESCRIPTOR_TYPE_UNIFORM_TEXEL_BUFFER, "layout(binding = 1) uniform usamplerBuffer t;", "texelFetch(t, i).x",
     "texel buffer"},
    {VK_DESCRIPTOR_TYPE_STORAGE_TEXEL_BUFFER, "layout(binding = 1, r32ui) uniform uimageBuffer t;", "imageLoad(t, i).x",
     "texel buffer"},
    {VK_DESCRIPTOR_TYPE_SAMPLED_IMAGE, "layout(binding = 1) uniform utexture2D t;", "texelFetch(t, ivec2(i, 0), 0).x",
     "image"},
    {VK_DESCRIPTOR_TYPE_STORAGE_IMAGE, "layout(binding = 1, r32ui) uniform uimage2D t;", "imageLoad(t, ivec2(i, 0)).x",
     "image"},
    {VK_DESCRIPTOR_TYPE_COMBINED_IMAGE_SAMPLER, "layout(binding = 1) uniform usampler2D t;",
     "textureLod(t, vec2((i + 0.5) / 16, 0.5), 0).x", "image"},
};

bool readsImage(const Reader& reader) {
    return std::string_view(reader.name) == "image";
}

/// Binding 1 starts as a descriptor of the numbers from 100.
struct Reading {
    Reading(const Device& owner, Model model, const Reader& reader)
        : reader(reader), result(Words(16, untouched), owner), source(sequence(16, 100), owner),
          image(makeRow(sequence(16, 100), owner)), bindings(model, {{storage}, {reader.type}}, owner) {
        bindings.write(0, {result.range()});
        bindings.write(1, readsImage(reader) ? Resource{.image = &image} : Resource{source.range()});
    }

    Words read() const {
        bindings.dispatch(storing(reader.declaration, reader.expression));
        return result.words();
    }

    const Reader& reader;
    Memory result;
    Memory source;
    Image image;
    Bindings bindings;
};

} // namespace

TEST_CASE("Each type of stored descriptor reads its resource, and a null one reads zeros without a report",
          "[VK_EXT_descriptor_buffer][descriptorBuffer][VK_EXT_descriptor_heap][descriptorHeap]") {
    Watched watched;
    for (const Model model : {Model::DescriptorBuffer, Model::Heap}) {
        for (const Reader& reader : readers) {
            CAPTURE(model, reader.type);
            Reading reading(watched, model, reader);
            CHECK(reading.read() == sequence(16, 100));
            reading.bindings.write(1, {});
            CHECK(reading.read() == Words(16));
        }
    }
    CHECK(watched.messages().empty());
}

TEST_CASE("Stored descriptors bound their buffers, and images and texel buffers take writes and atomics") {
    const Model model = GENERATE(Model::DescriptorBuffer, Model::Heap);
    const Memory result{Words(16)};
    const Memory words(Words(32, 5));
    const Memory texels(Words(32, 7));
    const Image image = makeRow(Words(16, 9));
    Bindings bindings(
        model, {{storage}, {storage}, {VK_DESCRIPTOR_TYPE_STORAGE_TEXEL_BUFFER}, {VK_DESCRIPTOR_TYPE_STORAGE_IMAGE}});
    bindings.write(0, {result.range()});
    bindings.write(1, {{words.deviceAddress() + 64, 40}});
    bindings.write(2, {{texels.deviceAddress() + 64, 24}});
    bindings.write(3, {.image = &image});
    bindings.dispatch(storing("layout(binding = 1) buffer B { uint words[]; };"
                              "layout(binding = 2, r32ui) uniform uimageBuffer texels;"
                              "layout(binding = 3, r32ui) uniform uimage2D image;",
                              "words.length() * 100 + imageSize(texels)",
                              "words[i] = i; imageAtomicAdd(texels, i, i); imageAtomicAdd(image, ivec2(i, 0), i);"));
    CHECK(result.words() == Words(16, 1006));
    CHECK(words.words() == join({Words(16, 5), sequence(10), Words(6, 5)}));
    CHECK(texels.words() == join({Words(16, 7), sequence(6, 7), Words(10, 7)}));
    CHECK(image.download<uint32_t>() == sequence(16, 9));
}

TEST_CASE("Each lane can choose its own stored buffer, texel buffer, image and sampler") {
    const Model model = GENERATE(Model::DescriptorBuffer, Model::Heap);
    const Memory result{Words(16)};
    const Memory source(sequence(64));
    const Image images[] = {makeRow({1000, 2000}), makeRow({3000, 4000})};
    Bindings bindings(model, {{storage},
                              {storage, 4},
                              {VK_DESCRIPTOR_TYPE_UNIFORM_TEXEL_BUFFER, 2},
                              {VK_DESCRIPTOR_TYPE_SAMPLED_IMAGE, 2},
                              {VK_DESCRIPTOR_TYPE_SAMPLER, 2}});
    bindings.write(0, {result.range()});
    for (uint32_t i = 0; i < 4; i++)
        bindings.write(1, {source.range(VkDeviceSize{64} * i)}, i);
    bindings.write(2, {source.range(), VK_FORMAT_R32_UINT}, 0);
    bindings.write(2, {source.range(), VK_FORMAT_R8_UINT}, 1);
    for (uint32_t i = 0; i < 2; i++) {
        bindings.write(3, {.image = &images[i]}, i);
        bindings.write(
            4, {.addressMode = i == 0 ? VK_SAMPLER_ADDRESS_MODE_REPEAT : VK_SAMPLER_ADDRESS_MODE_CLAMP_TO_EDGE}, i);
    }
    bindings.dispatch(storing(
        "layout(binding = 1) buffer B { uint word; } b[4]; layout(binding = 2) uniform usamplerBuffer t[2];"
        "layout(binding = 3) uniform utexture2D images[2]; layout(binding = 4) uniform sampler samplers[2];",
        "b[nonuniformEXT(i % 4)].word + 10000 * texelFetch(t[nonuniformEXT(i % 2)], 8).x + textureLod(nonuniformEXT("
        "usampler2D(images[nonuniformEXT(i / 8)], samplers[nonuniformEXT(i / 4 % 2)])), vec2(1.25, 0.5), 0).x"));
    for (uint32_t i = 0; i < 16; i++)
        CHECK(result.words()[i] == i % 4 * 16 + (i % 2 == 0 ? 80000 : 20000) + 1000 + i / 8 * 2000 + i / 4 % 2 * 1000);
}

TEST_CASE("A stored descriptor is the same bytes each time, and works wherever they are copied") {
    const Model model = GENERATE(Model::DescriptorBuffer, Model::Heap);
    for (const Reader& reader : readers) {
        CAPTURE(reader.type);
        const Reading first(device(), model, reader);
        Reading second(device(), model, reader);
        const size_t size = descriptorSize(reader.type);
        second.bindings.write(1, readsImage(reader) ? Resource{.image = &first.image} : Resource{first.source.range()});
        CHECK(std::memcmp(first.bindings.bytes(1), second.bindings.bytes(1), size) == 0);
        second.bindings.write(1, {});
        std::memcpy(second.bindings.bytes(1), first.bindings.bytes(1), size);
        CHECK(second.read() == sequence(16, 100));
    }
}

TEST_CASE("A stored descriptor that is damaged, unwritten or of another type is named, and reads as null") {
    Watched watched;
    const Model model = GENERATE(Model::DescriptorBuffer, Model::Heap);
    std::mt19937 random(static_cast<uint32_t>(model));
    for (const Reader& reader : readers) {
        Reading reading(watched, model, reader);
        std::byte* bytes = reading.bindings.bytes(1);
        const std::function<void()> damages[] = {
            [&] { bytes[random() % 16] ^= std::byte{1} << random() % 8; },
            [&] { std::generate_n(bytes, 32, [&] { return static_cast<std::byte>(random()); }); },
            [&] {
                if (readsImage(reader))
                    reading.bindings.write(1, storage, {reading.source.range()});
                else
                    reading.bindings.write(1, VK_DESCRIPTOR_TYPE_STORAGE_IMAGE, {.image = &reading.image});
            }};
        for (const auto& damage : damages) {
            CAPTURE(model, reader.type, &damage - damages);
            damage();
            CHECK(reading.read() == Words(16));
            CHECK_THAT(watched.messages(),
                       Contains("compute shader") && Contains(reader.name) &&
                           Contains("descriptor of set 0, binding 1 is unwritten, damaged or of another type"));
        }
    }
}

TEST_CASE("A stored descriptor of a destroyed image is named, even once another has taken its place") {
    Watched watched;
    const Model model = GENERATE(Model::DescriptorBuffer, Model::Heap);
    const Memory result(Words(16, untouched), watched);
    Bindings bindings(model, {{storage}, {VK_DESCRIPTOR_TYPE_SAMPLED_IMAGE, 2}}, watched);
    bindings.write(0, {result.range()});
    {
        const Image brief = makeRow({1}, watched);
        bindings.write(1, {.image = &brief}, 1);
    }
    const Image lasting = makeRow({2}, watched);
    bindings.write(1, {.image = &lasting}, 0);
    const char* declaration = "layout(binding = 1) uniform utexture2D t[2];";

    bindings.dispatch(
        storing(declaration, "i < 99 ? texelFetch(t[0], ivec2(0), 0).x : texelFetch(t[1], ivec2(0), 0).x"));
    CHECK(result.words() == Words(16, 2));
    CHECK(watched.messages().empty());

    bindings.dispatch(storing(declaration, "texelFetch(t[nonuniformEXT(i / 8)], ivec2(0), 0).x"));
    CHECK(result.words() == join({Words(8, 2), Words(8, 0)}));
    CHECK_THAT(watched.messages(), Contains("binding 1 belongs to an image or view that was destroyed"));
}

TEST_CASE("Damaged descriptors that no invocation reaches are neither followed nor reported") {
    Watched watched;
    const Model model = GENERATE(Model::DescriptorBuffer, Model::Heap);
    for (const Reader& reader : readers) {
        const Reading reading(watched, model, reader);
        std::memset(reading.bindings.bytes(1), 0xab, 32);
        reading.bindings.dispatch(
            storing(reader.declaration, "0",
                    std::string("for (int k = 0; k < result.length(); k++) if (result[i] == 99) result[i] += ") +
                        reader.expression + ";"));
        CHECK(reading.result.words() == Words(16));
    }
    CHECK(watched.messages().empty());
}

TEST_CASE("A descriptor of an address that is in no buffer is refused, and one that is too long is cut") {
    Watched watched;
    const Model model = GENERATE(Model::DescriptorBuffer, Model::Heap);
    Reading reading(watched, model, readers[0]);
    const VkResult result = test::resultOf([&] { reading.bindings.write(1, {{0x1000, 64}}); });
    CHECK(result == (model == Model::Heap ? VK_ERROR_UNKNOWN : VK_SUCCESS));
    CHECK_THAT(watched.messages(), Contains("0x1000 is not the device address of any buffer"));
    CHECK(reading.read() == Words(16));

    reading.bindings.write(1, {{reading.source.deviceAddress() + 48, 4096}});
    CHECK(reading.read() == join({sequence(4, 112), Words(12)}));
}

TEST_CASE("Under EXTREMA_DEBUG=bounds a stored descriptor of a destroyed buffer is named") {
    if (test::delegatedToChild({"EXTREMA_DEBUG=bounds"}))
        return;
    Watched watched;
    for (const Model model : {Model::DescriptorBuffer, Model::Heap}) {
        for (const Reader* reader : {&readers[0], &readers[2]}) {
            Reading reading(watched, model, *reader);
            CHECK(reading.read() == sequence(16, 100));
            CHECK(watched.messages().empty());
            reading.bindings.write(1, {Memory(Words(16, 1), watched).range()});
            CHECK(reading.read() == Words(16));
            CHECK_THAT(watched.messages(), Contains("binding 1 belongs to a buffer that was destroyed"));
        }
    }
}
