#include "raster/fragment/color_output.hpp"

#include <algorithm>

#include "base/arena.hpp"
#include "ir/routine.hpp"
#include "raster/tile/watch.hpp"

namespace extrema::raster {
namespace {

using namespace ir;

struct ColorOutputKey {
    FragmentKey fragment; ///< Only what blending reads.
    std::array<PacketBuffer::Word, alignUp(maxOutputWords, alignof(FragmentKey))> kinds;
};

/// The samples of a pixel mostly hold one colour, and then need one blend.
class SampleBlender {
public:
    SampleBlender(const ColorKey& color, const BlendInputs& inputs)
        : color_(color), inputs_(inputs), words_(divideRoundingUp(formats::describe(color.format).blockBytes, 4U)),
          lastDestination_(words_), lastResult_(words_) {}

    formats::Packed blend(Mask isFirst, const formats::Packed& destination) const {
        UInt changes = 0U;
        for (uint32_t word = 0; word < words_; ++word)
            changes = changes | (destination[word] ^ lastDestination_[word].get());
        ifThen(isFirst | any(changes != 0U), [&] {
            const formats::Packed result = emitBlend(color_, inputs_, destination);
            for (uint32_t word = 0; word < words_; ++word) {
                lastDestination_[word].set(destination[word]);
                lastResult_[word].set(result[word]);
            }
        });
        formats::Packed result{0U, 0U, 0U, 0U};
        for (uint32_t word = 0; word < words_; ++word)
            result[word] = lastResult_[word].get();
        return result;
    }

private:
    const ColorKey& color_;
    const BlendInputs& inputs_;
    uint32_t words_;
    std::vector<Variable<UInt>> lastDestination_;
    std::vector<Variable<UInt>> lastResult_;
};

void writePacket(const FragmentKey& key, UInt packet, const Pixels& pixels, UInt shadedSample,
                 std::span<const UInt> words) {
    auto next = words.begin() + 1;
    for (uint32_t target = 0; target < maxColorAttachments; ++target) {
        const ColorKey& color = key.colors[target];
        if (color.format == VK_FORMAT_UNDEFINED)
            continue;
        const formats::Format& format = formats::describe(color.format);
        BlendInputs inputs{{next[0], next[1], next[2], next[3]}, {next[4], next[5], next[6], next[7]}, {}};
        next += 8;
        for (size_t component = 0; component < 4; ++component)
            inputs.constants[component] =
                stateField<Float>(offsetof(DrawState, graphics.blend.constants) + 4 * component);
        if (((key.watchedColors >> target) & 1) != 0)
            emitColorWatch(packet, target, color, inputs, words[0] != 0U);
        const formats::Packed forAllSamples =
            color.readsDestination() ? formats::Packed{} : emitBlend(color, inputs, {});
        const SampleBlender blender(color, inputs);
        forEachSample(key, shadedSample, words[0], [&](UInt sample, Mask covered) {
            const Mask isFirst = shadedSample.present() ? Mask(true) : sample == 0U;
            const formats::Packed texel =
                color.readsDestination() ? blender.blend(isFirst, pixels.load(target, format, sample)) : forAllSamples;
            pixels.store(target, format, sample, texel, covered);
        });
    }
}

void emitColorOutput(const ColorOutputKey& key, std::span<const ULong> uniforms, std::span<const UInt> /*words*/) {
    const PacketGroup group = PacketGroup::fromUniforms(uniforms);
    const PacketBuffer outputs(key.kinds, uniforms[0]);
    group.forEachPacket(key.fragment, [&](UInt index, const Pixels& pixels, UInt /*covered*/) {
        const std::vector<UInt> words = outputs.get(index);
        ifThen(key.fragment.testsAreLate != 0 ? any(words[0] != 0U) : Mask(true),
               [&] { writePacket(key.fragment, group.first + index, pixels, group.sample, words); });
    });
}

} // namespace

void writeColors(const FragmentKey& key, const PacketGroup& group, std::span<const PacketBuffer::Word> kinds,
                 Pointer outputs) {
    ColorOutputKey outputKey{{.colors = key.colors,
                              .testsAreLate = key.testsAreLate,
                              .samples = key.samples,
                              .layered = key.layered,
                              .watchedColors = key.watchedColors}};
    std::ranges::copy(kinds, outputKey.kinds.begin());
    callSharedPart<ColorOutputKey, emitColorOutput>("colour output", outputKey, group.toUniforms(outputs));
}

} // namespace extrema::raster
