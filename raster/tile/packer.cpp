#include "raster/tile/packer.hpp"

#include <bit>

namespace extrema::raster {
namespace {

/// The bits of quad 0 in each sample's mask.
constexpr uint64_t firstQuad = 0x000f000f000f000f;

/// Collects quads until there are four.
class QuadQueue {
public:
    explicit QuadQueue(Packet* packets) : next_(packets) {}

    bool overlaps(const Fragments& fragments) const {
        uint64_t waiting = 0;
        for (uint32_t i = 0; i < 3; ++i)
            waiting |= blocks_[i] == place::blockOf(fragments.place) ? samples_[i] : 0;
        return (waiting & (fragments.masks.words[0] | fragments.masks.words[1])) != 0;
    }

    void addBlock(const Fragments& fragments) { *next_++ = {fragments.masks, {fragments.place | place::whole}}; }

    void addQuad(const Fragments& fragments, uint32_t quad) {
        const uint64_t low = fragments.masks.words[0] >> (4 * quad) & firstQuad;
        const uint64_t high = fragments.masks.words[1] >> (4 * quad) & firstQuad;
        packet_.masks.words[0] |= low << (4 * count_);
        packet_.masks.words[1] |= high << (4 * count_);
        packet_.places[count_] = fragments.place + (quad % 2 | quad / 2 << place::yShift) * 2;
        blocks_[count_] = place::blockOf(fragments.place);
        samples_[count_] = (low | high) << (4 * quad);
        if (++count_ == 4)
            flush();
    }

    /// Returns the end of the packets.
    Packet* flush() {
        if (count_ != 0) {
            for (uint32_t spare = count_; spare < 4; ++spare)
                packet_.places[spare] = packet_.places[0];
            *next_++ = packet_;
            packet_.masks = {};
            samples_ = {};
            count_ = 0;
        }
        return next_;
    }

private:
    Packet* next_;
    Packet packet_{};
    uint32_t count_ = 0;
    std::array<uint32_t, 4> blocks_{};
    std::array<uint64_t, 4> samples_{};
};

} // namespace

void Occlusion::hide(std::span<Fragments> fragments, bool hides) {
    const uint64_t noted = hides ? UINT64_MAX : 0;
    for (size_t index = fragments.size(); index-- > 0;) {
        Fragments& entry = fragments[index];
        SampleMasks& overwritten = overwritten_[place::blockOf(entry.place)];
        for (uint32_t word = 0; word < 2; ++word) {
            entry.masks.words[word] &= ~overwritten.words[word];
            overwritten.words[word] |= entry.masks.words[word] & noted;
        }
    }
}

uint32_t packFragments(std::span<const Fragments> fragments, Packet* packets) {
    QuadQueue queue(packets);
    for (const Fragments& entry : fragments) {
        uint32_t quads = coveredLanes(entry.masks);
        quads |= quads >> 2;
        quads = (quads | quads >> 1) & 0x1111;
        if (queue.overlaps(entry))
            queue.flush();
        if (quads == 0x1111)
            queue.addBlock(entry);
        else
            for (; quads != 0; quads &= quads - 1)
                queue.addQuad(entry, static_cast<uint32_t>(std::countr_zero(quads)) / 4);
    }
    return static_cast<uint32_t>(queue.flush() - packets);
}

} // namespace extrema::raster
