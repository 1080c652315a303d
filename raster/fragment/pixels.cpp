#include "raster/fragment/pixels.hpp"

#include <algorithm>

namespace extrema::raster {

using namespace ir;

namespace {

/// Along an axis, the coordinates of the lanes of each block of a tile. A load is cheaper than making them.
template <class Offset>
constexpr auto coordinatesOf(Offset offset) {
    std::array<std::array<float, lanes>, tileSize / blockSize> table{};
    for (uint32_t block = 0; block < table.size(); ++block)
        for (uint32_t lane = 0; lane < lanes; ++lane)
            table[block][lane] = static_cast<float>(block * blockSize + offset(lane));
    return table;
}

alignas(64) constexpr std::array inQuads{coordinatesOf(laneX), coordinatesOf(laneY)};
alignas(64) constexpr std::array inRowsOfBlock{coordinatesOf([](uint32_t lane) { return lane % blockSize; }),
                                               coordinatesOf([](uint32_t lane) { return lane / blockSize; })};

/// Likewise, of each quad.
alignas(64) constexpr auto ofQuads = [] {
    std::array<std::array<float, 2 * tileSize>, 2> table{};
    for (uint32_t index = 0; index < 2 * tileSize; ++index) {
        const uint32_t corner = index / 4 * 2;
        table[0][index] = static_cast<float>(corner + laneX(index % 4));
        table[1][index] = static_cast<float>(corner + laneY(index % 4));
    }
    return table;
}();

} // namespace

struct Pixels::Runs {
    Runs(const Pixels& pixels, bool block, uint32_t target, const formats::Format& format, UInt sample)
        : isBlock(block), isInQuadOrder(block && !pixels.isInRows_), words(std::max(format.blockBytes / 4U, 1U)),
          length((block ? 4 : 2) * words), access{.bytes = format.blockBytes < 4 ? format.blockBytes : uint8_t{0}} {
        const size_t fields = offsetof(TileArguments, targets) + target * sizeof(Target);
        const auto rowPitch = argument<UInt>(fields + offsetof(Target, rowPitch));
        const Pointer plane = advance(argument<Pointer>(fields + offsetof(Target, data)),
                                      sample * argument<UInt>(fields + offsetof(Target, samplePitch)));
        for (uint32_t quad = 0; quad < (block ? 1 : 4); ++quad) {
            const UInt where = pixels.tags_[quad];
            UInt offset = (where >> tag::yShift) % tileSize * rowPitch + where % tileSize * uint32_t{format.blockBytes};
            // A layer may lie further off than an offset reaches.
            Pointer base = plane;
            if (pixels.layered_)
                base = advance(plane,
                               (pixels.triangleWord(quad, offsetof(Triangle, flags)) >> triangle_flags::layerShift) *
                                   argument<UInt>(fields + offsetof(Target, layerPitch)));
            for (uint32_t row = 0; row < (block ? 4 : 2); ++row, offset = offset + rowPitch) {
                bases.push_back(base);
                offsets.push_back(offset);
            }
        }
    }

    /// Where a lane's pixel comes in the runs. Applied twice, it gives the lane again.
    uint32_t order(uint32_t lane) const { return isInQuadOrder ? laneY(lane) * 4 + laneX(lane) : lane; }

    Run lanesOf(uint32_t run) const { return {run * length % lanes, length}; }
    uint32_t valueOf(uint32_t run) const { return run * length / lanes; }

    Vector4 read() const {
        Vector4 values{0U, 0U, 0U, 0U};
        for (uint32_t run = 0; run < offsets.size(); ++run)
            values[valueOf(run)] = loadRun(values[valueOf(run)], bases[run], offsets[run], lanesOf(run), access);
        return values;
    }

    formats::Packed toLanes(const Vector4& values) const {
        formats::Packed texel{0U, 0U, 0U, 0U};
        for (uint32_t word = 0; word < words; ++word)
            texel[word] = pickWords({values.data(), words}, [&](uint32_t lane) { return order(lane) * words + word; });
        return texel;
    }

    void write(formats::Packed texel, Mask mask) const {
        // A block belongs to one triangle, so it can be written whole. Two quads may be at the same position.
        const formats::Packed old = isBlock && mask.present() ? toLanes(read()) : formats::Packed{};
        for (uint32_t word = 0; isBlock && mask.present() && word < words; ++word)
            texel[word] = select(mask, texel[word], old[word]);
        for (uint32_t value = 0; value < words; ++value) {
            const auto laneAt = [&](uint32_t lane) { return order((value * lanes + lane) / words); };
            const UInt stored =
                pickWords({texel.data(), words}, [&](uint32_t lane) { return lane % words * lanes + laneAt(lane); });
            const Mask selected = isBlock ? Mask() : shuffle(mask, laneConstant(laneAt));
            for (uint32_t run = 0; run < offsets.size(); ++run)
                if (valueOf(run) == value)
                    storeRun(bases[run], offsets[run], stored, lanesOf(run), {.mask = selected, .bytes = access.bytes});
        }
    }

    bool isBlock;
    bool isInQuadOrder; ///< A block, whose lanes are not in the order of its rows.
    uint32_t words;     ///< Of a texel.
    uint32_t length;    ///< Of a run, in words.
    Access access;
    std::vector<Pointer> bases; ///< By run, as are the offsets.
    std::vector<UInt> offsets;
};

Pixels::Pixels(Mask isBlock, const Tags& tags, bool layered) : isBlock_(isBlock), tags_(tags), layered_(layered) {}

Pixels Pixels::inRows(UInt tag, bool layered) {
    Pixels pixels(true, {tag}, layered);
    pixels.isInRows_ = true;
    return pixels;
}

std::vector<UInt> Pixels::either(FunctionRef<std::vector<UInt>(bool)> body) const {
    Builder& builder = Builder::current();
    std::vector<uint32_t> variables;
    std::vector<UInt> words;
    const auto arm = [&](bool isBlock) {
        const std::vector<UInt> own = body(isBlock);
        for (size_t i = 0; i < own.size(); ++i) {
            if (i == variables.size()) {
                variables.push_back(builder.addUninitializedVariable(Type::I32));
                words.push_back(own[i]);
            }
            builder.storeVariable(variables[i], own[i].value);
            // What both arms agree on, such as a constant, needs no variable.
            words[i] = words[i].value == own[i].value ? own[i] : UInt();
        }
    };
    ifThenElse(
        isBlock_, [&] { arm(true); }, [&] { arm(false); });
    for (size_t i = 0; i < words.size(); ++i)
        words[i] = words[i].present() ? words[i] : UInt(builder.loadVariable(variables[i]));
    return words;
}

UInt Pixels::perQuad(bool isBlock, FunctionRef<UInt(uint32_t)> word) {
    UInt words = word(0);
    for (uint32_t quad = 1; !isBlock && quad < 4; ++quad)
        words = select(laneIndex() / 4U == quad, word(quad), words);
    return words;
}

UInt Pixels::position(uint32_t axis, bool isBlock) const {
    const UInt corner = (perQuad(isBlock, [&](uint32_t quad) { return tags_[quad]; }) >> axis * tag::yShift) % tileSize;
    return corner + laneConstant([&](uint32_t lane) {
               if (isInRows_)
                   return axis == 0 ? lane % blockSize : lane / blockSize;
               return (axis == 0 ? laneX : laneY)(isBlock ? lane : lane % 4);
           });
}

Float Pixels::coordinate(uint32_t axis, bool isBlock) const {
    const auto corner = [&](uint32_t quad) { return (tags_[quad] >> axis * tag::yShift) % tileSize; };
    Float coordinates = 0.0F;
    if (isBlock)
        return loadRun(coordinates, hostAddress(&(isInRows_ ? inRowsOfBlock : inQuads)[axis]),
                       corner(0) * (4 * lanes / blockSize), {}, {Memory::Invariant});
    for (uint32_t quad = 0; quad < 4; ++quad)
        coordinates =
            loadRun(coordinates, hostAddress(&ofQuads[axis]), corner(quad) * 8U, {4 * quad, 4}, {Memory::Invariant});
    return coordinates;
}

UInt Pixels::triangleWord(uint32_t quad, size_t offset) const {
    const UInt triangle = (tags_[quad] >> tag::triangleShift) * uint32_t{sizeof(Triangle)};
    const Pointer words = advance(argument<Pointer>(EXTREMA_FIELD(TileArguments, setups)),
                                  static_cast<uint32_t>(offsetof(Setups, triangles) + offset));
    return ir::load<UInt>(words, triangle, {Memory::Invariant});
}

Vector4 Pixels::loadVector(bool isBlock, Pointer base, FunctionRef<UInt(uint32_t)> offset) {
    UInt vectors = 0U;
    for (uint32_t quad = 0; !isBlock && quad < 4; ++quad)
        vectors = loadRun(vectors, base, offset(quad), {4 * quad, 4}, {Memory::Invariant});
    Vector4 words;
    for (uint32_t word = 0; word < 4; ++word)
        words[word] = isBlock ? ir::load<UInt>(advance(base, 4 * word), offset(0), {Memory::Invariant})
                              : shuffle(vectors, laneConstant([&](uint32_t lane) { return lane / 4 * 4 + word; }));
    return words;
}

Vector4 Pixels::loadSetup(bool isBlock, Setups::Vector vector) const {
    return loadVector(isBlock,
                      advance(argument<Pointer>(EXTREMA_FIELD(TileArguments, setups)), Setups::vectorOffset(vector)),
                      [&](uint32_t quad) { return (tags_[quad] >> tag::triangleShift) * vectorBytes; });
}

std::pair<Pointer, UInt> Pixels::locate(bool isBlock, uint32_t target, const formats::Format& format,
                                        UInt sample) const {
    const size_t fields = offsetof(TileArguments, targets) + target * sizeof(Target);
    Pointer base = advance(argument<Pointer>(fields + offsetof(Target, data)),
                           sample * argument<UInt>(fields + offsetof(Target, samplePitch)));
    if (layered_) {
        const UInt flags =
            perQuad(isBlock, [&](uint32_t quad) { return triangleWord(quad, offsetof(Triangle, flags)); });
        base = advance(base,
                       (flags >> triangle_flags::layerShift) * argument<UInt>(fields + offsetof(Target, layerPitch)));
    }
    return {base, position(1, isBlock) * argument<UInt>(fields + offsetof(Target, rowPitch)) +
                      position(0, isBlock) * uint32_t{format.blockBytes}};
}

formats::Packed Pixels::load(uint32_t target, const formats::Format& format, UInt sample) const {
    const std::vector<UInt> words = either([&](bool isBlock) {
        if (format.blockBytes == 12) {
            const auto [base, offset] = locate(isBlock, target, format, sample);
            const formats::Packed texel = formats::loadPacked(format, base, offset);
            return std::vector(texel.begin(), texel.end());
        }
        const Runs runs(*this, isBlock, target, format, sample);
        const formats::Packed texel = runs.toLanes(runs.read());
        return std::vector(texel.begin(), texel.begin() + runs.words);
    });
    formats::Packed texel{0U, 0U, 0U, 0U};
    std::ranges::copy(words, texel.begin());
    return texel;
}

void Pixels::store(uint32_t target, const formats::Format& format, UInt sample, const formats::Packed& texel,
                   Mask mask) const {
    either([&](bool isBlock) {
        if (format.blockBytes == 12) {
            const auto [base, offset] = locate(isBlock, target, format, sample);
            formats::storePacked(format, base, offset, texel, {.mask = mask});
            return std::vector<UInt>();
        }
        const Runs runs(*this, isBlock, target, format, sample);
        // A store need not wait for its memory, as the load of the other pixels would.
        ifThenElse(
            isBlock && isForCompiler() && target < depthTarget ? maskToBits(mask) == (1U << lanes) - 1 : Mask(false),
            [&] { runs.write(texel, {}); }, [&] { runs.write(texel, mask); });
        // The next tile lies to the right.
        for (uint32_t row = 0; isBlock && isForCompiler() && target < depthTarget && row < blockSize; ++row)
            prefetch(runs.bases[row], runs.offsets[row] + tileSize * format.blockBytes);
        return std::vector<UInt>();
    });
}

} // namespace extrema::raster
