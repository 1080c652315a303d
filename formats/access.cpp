// Loads and stores of packed texels.
#include <algorithm>
#include <bit>

#include "base/log.hpp"
#include "formats/texel.hpp"

namespace extrema::formats {
namespace {

using ir::Access;
using ir::Pointer;
using ir::Run;
using ir::UInt;

Access withBytes(Access access, uint32_t bytes) {
    access.bytes = bytes < 4 ? bytes : 0;
    return access;
}

/// Texels of several words are split into, and joined from, vectors of words in memory order.
class Interleaving {
public:
    Interleaving(const Format& format, Run run)
        : words_(std::max(format.blockBytes / 4U, 1U)), lanes_(ir::laneCount()),
          run_(run.count ? run : Run{0, lanes_}) {
        if (!std::has_single_bit(format.blockBytes))
            throw Error(formatText("texels of %s cannot be accessed in runs", format.name));
    }

    uint32_t words() const { return words_; }

    /// Calls `body` with each vector that the run touches, the part that it touches, and that part's byte offset.
    template <class Body>
    void forEachPart(const Body& body) const {
        const uint32_t first = run_.first * words_;
        const uint32_t count = std::min(run_.count * words_, lanes_);
        for (uint32_t word = first; word < first + run_.count * words_; word += count)
            body(word / lanes_, Run{word % lanes_, count}, (word - first) * 4);
    }

    Access accessOf(Access access, uint32_t vector) const {
        if (access.mask.present())
            access.mask = shuffle(access.mask,
                                  ir::laneConstant([&](uint32_t lane) { return (vector * lanes_ + lane) / words_; }));
        return access;
    }

    /// Each round separates the even words from the odd.
    Packed split(Packed vectors) const {
        for (uint32_t round = 1; round < words_; round *= 2) {
            const Packed before = vectors;
            for (uint32_t index = 0; index < words_; ++index) {
                const uint32_t pair = index % (words_ / 2);
                const uint32_t parity = index / (words_ / 2);
                vectors[index] = shuffle(before[2 * pair], before[2 * pair + 1],
                                         ir::laneConstant([&](uint32_t lane) { return 2 * lane + parity; }));
            }
        }
        return vectors;
    }

    Packed join(Packed packed) const {
        for (uint32_t round = 1; round < words_; round *= 2) {
            const Packed before = packed;
            for (uint32_t index = 0; index < words_; ++index) {
                const UInt pattern = ir::laneConstant(
                    [&](uint32_t lane) { return lane % 2 * lanes_ + index % 2 * lanes_ / 2 + lane / 2; });
                packed[index] = shuffle(before[index / 2], before[index / 2 + words_ / 2], pattern);
            }
        }
        return packed;
    }

    /// `loaded` in the run's lanes, and `other` elsewhere.
    UInt merge(UInt loaded, UInt other) const {
        if (!other.present() || run_.count == lanes_)
            return loaded;
        return shuffle(loaded, other, ir::laneConstant([&](uint32_t lane) {
                           return lane - run_.first < run_.count ? lane : lane + lanes_;
                       }));
    }

private:
    uint32_t words_;
    uint32_t lanes_;
    Run run_;
};

} // namespace

Packed loadPacked(const Format& format, Pointer base, UInt offset, const Access& access) {
    Packed packed = {0U, 0U, 0U, 0U};
    if (format.blockBytes == 3) {
        const auto low = ir::load<UInt>(base, offset, withBytes(access, 2));
        const auto high = ir::load<UInt>(ir::advance(base, 2U), offset, withBytes(access, 1));
        packed[0] = low | high << 16U;
        return packed;
    }
    for (uint32_t byte = 0; byte < format.blockBytes; byte += 4)
        packed[byte / 4] = ir::load<UInt>(base, offset + byte, withBytes(access, format.blockBytes - byte));
    return packed;
}

void storePacked(const Format& format, Pointer base, UInt offset, const Packed& packed, const Access& access) {
    if (format.blockBytes == 3) {
        ir::store(base, offset, packed[0], withBytes(access, 2));
        const UInt high = packed[0] >> 16U;
        ir::store(ir::advance(base, 2U), offset, high, withBytes(access, 1));
        return;
    }
    for (uint32_t byte = 0; byte < format.blockBytes; byte += 4)
        ir::store(base, offset + byte, packed[byte / 4], withBytes(access, format.blockBytes - byte));
}

Packed loadPackedRun(const Format& format, const Packed& into, Pointer base, UInt offset, Run run,
                     const Access& access) {
    const Interleaving interleaving(format, run);
    Packed packed = {0U, 0U, 0U, 0U};
    if (interleaving.words() == 1) {
        packed[0] =
            loadRun(into[0].present() ? into[0] : packed[0], base, offset, run, withBytes(access, format.blockBytes));
        return packed;
    }
    interleaving.forEachPart([&](uint32_t vector, Run part, uint32_t byte) {
        const Access partAccess = interleaving.accessOf(access, vector);
        packed[vector] = loadRun(packed[vector], base, offset + byte, part, partAccess);
    });
    packed = interleaving.split(packed);
    for (uint32_t word = 0; word < interleaving.words(); ++word)
        packed[word] = interleaving.merge(packed[word], into[word]);
    return packed;
}

void storePackedRun(const Format& format, Pointer base, UInt offset, const Packed& packed, Run run,
                    const Access& access) {
    const Interleaving interleaving(format, run);
    if (interleaving.words() == 1) {
        storeRun(base, offset, packed[0], run, withBytes(access, format.blockBytes));
        return;
    }
    const Packed vectors = interleaving.join(packed);
    interleaving.forEachPart([&](uint32_t vector, Run part, uint32_t byte) {
        const Access partAccess = interleaving.accessOf(access, vector);
        storeRun(base, offset + byte, vectors[vector], part, partAccess);
    });
}

} // namespace extrema::formats
