#include "raster/fragment/packets.hpp"

#include <algorithm>

namespace extrema::raster {

using namespace ir;

namespace {

constexpr uint32_t floatOne = std::bit_cast<uint32_t>(1.0F);
constexpr uint32_t wordBytes = 4 * lanes;

void emitPacket(const FragmentKey& key, const PacketGroup& group, UInt index, PacketGroup::Body body) {
    const Pointer packet = advance(argument<Pointer>(EXTREMA_FIELD(TileArguments, packets)),
                                   (group.first + index) * uint32_t{4 * sizeof(Quad)});
    Pixels::Tags tags;
    for (uint32_t quad = 0; quad < 4; ++quad)
        tags[quad] = load<UInt>(packet, static_cast<uint32_t>(quad * sizeof(Quad) + offsetof(Quad, tag)));
    const UInt quads =
        shuffle(loadRun(UInt(0U), packet, 0U, {0, 8}), laneConstant([](uint32_t lane) { return lane / 4 * 2; }));
    const UInt covered =
        (quads >> laneConstant([](uint32_t lane) { return lane % 4 * 8; })) & ((1U << key.samples) - 1);
    ifThen(group.sample.present() ? any((covered & UInt(1U) << group.sample) != 0U) : Mask(true),
           [&] { body(index, Pixels((tags[0] & tag::whole) != 0U, tags, key.layered != 0), covered); });
}

} // namespace

void PacketGroup::forEachPacket(const FragmentKey& key, Body body) const {
    forRange(0U, count, [&](UInt index) { emitPacket(key, *this, index, body); });
}

void PacketGroup::forEachPacketAtOnce(const FragmentKey& key, Body body) const {
    forIndependentTurns(count, [&](UInt index) { emitPacket(key, *this, index, body); });
}

std::vector<ULong> PacketGroup::toUniforms(Pointer memory) const {
    std::vector<ULong> uniforms{memory, to<ULong>(first), to<ULong>(count)};
    if (sample.present())
        uniforms.push_back(to<ULong>(sample));
    return uniforms;
}

PacketGroup PacketGroup::fromUniforms(std::span<const ULong> uniforms) {
    return {to<UInt>(uniforms[1]), to<UInt>(uniforms[2]), uniforms.size() > 3 ? to<UInt>(uniforms[3]) : UInt()};
}

PacketBuffer::Word PacketBuffer::kindOf(UInt word) {
    const std::optional<uint64_t> bits = Builder::current().constantBits(word.value);
    return bits == 0 ? Word::Zero : bits == floatOne ? Word::FloatOne : Word::Stored;
}

PacketBuffer::PacketBuffer(std::span<const Word> kinds, Pointer memory)
    : kinds_(kinds.begin(), kinds.end()),
      bytes_(static_cast<uint32_t>(std::ranges::count(kinds, Word::Stored)) * wordBytes),
      memory_(memory.present() ? memory : Pointer(Builder::current().allocateScratch(packetsPerGroup * bytes_))) {}

void PacketBuffer::put(UInt packet, std::span<const UInt> words) const {
    const Pointer base = advance(memory_, packet * bytes_);
    for (uint32_t i = 0, stored = 0; i < words.size(); ++i)
        if (kinds_[i] == Word::Stored)
            storeRun(base, stored++ * wordBytes, words[i]);
}

std::vector<UInt> PacketBuffer::get(UInt packet) const {
    const Pointer base = advance(memory_, packet * bytes_);
    const UInt zero = 0U;
    std::vector<UInt> words(kinds_.size(), zero);
    for (uint32_t i = 0, stored = 0; i < words.size(); ++i)
        if (kinds_[i] != Word::Zero)
            words[i] = kinds_[i] == Word::Stored ? loadRun(zero, base, stored++ * wordBytes) : UInt(floatOne);
    return words;
}

void forEachSample(const FragmentKey& key, UInt shadedSample, UInt coverage, FunctionRef<void(UInt, Mask)> body) {
    if (shadedSample.present() || key.samples == 1)
        return body(shadedSample.present() ? shadedSample : UInt(0U), coverage != 0U);
    forRange(0U, uint32_t{key.samples}, [&](UInt sample) { body(sample, (coverage & UInt(1U) << sample) != 0U); });
}

} // namespace extrema::raster
