#include "tests/sampler/reference.hpp"

#include <algorithm>
#include <cmath>

namespace sampling {
namespace {

constexpr double steps = 256;

using Direction = std::array<double, 3>;

struct Weighted {
    Color color;
    double weight;
};

struct FacePoint {
    int face;
    double s;
    double t;
};

FacePoint selectFace(const Direction& direction) {
    const double x = direction[0];
    const double y = direction[1];
    const double z = direction[2];
    const auto on = [](int face, double s, double t, double major) {
        return FacePoint{face, s / std::abs(major) / 2 + 0.5, t / std::abs(major) / 2 + 0.5};
    };
    if (std::abs(z) >= std::abs(x) && std::abs(z) >= std::abs(y))
        return z > 0 ? on(4, x, -y, z) : on(5, -x, -y, z);
    if (std::abs(y) >= std::abs(x))
        return y > 0 ? on(2, x, z, y) : on(3, x, -z, y);
    return x > 0 ? on(0, -z, -y, x) : on(1, z, -y, x);
}

Direction directionOf(int face, double s, double t) {
    const Direction directions[] = {{1, -t, -s}, {-1, -t, s}, {s, 1, t}, {s, -1, -t}, {s, -t, 1}, {-s, -t, -1}};
    return directions[face];
}

int mirror(int n) {
    return n >= 0 ? n : -(1 + n);
}

int modulo(int n, int size) {
    return (n % size + size) % size;
}

int wrap(VkSamplerAddressMode mode, int i, int size) {
    switch (mode) {
    case VK_SAMPLER_ADDRESS_MODE_REPEAT: return modulo(i, size);
    case VK_SAMPLER_ADDRESS_MODE_MIRRORED_REPEAT: return size - 1 - mirror(modulo(i, 2 * size) - size);
    case VK_SAMPLER_ADDRESS_MODE_CLAMP_TO_EDGE: return std::clamp(i, 0, size - 1);
    case VK_SAMPLER_ADDRESS_MODE_CLAMP_TO_BORDER: return std::clamp(i, -1, size);
    default: return std::clamp(mirror(i), 0, size - 1);
    }
}

/// The weights of the texels along one axis, from the first that the filter reads.
std::vector<double> weightsOf(VkFilter filter, double a) {
    if (filter != VK_FILTER_CUBIC_EXT)
        return filter == VK_FILTER_LINEAR ? std::vector{1 - a, a} : std::vector{1.0};
    constexpr double catmullRom[4][4] = {{0, 2, 0, 0}, {-1, 0, 1, 0}, {2, -5, 4, -1}, {-1, 3, -3, 1}};
    std::vector<double> weights(4);
    for (int power = 0; power < 4; ++power)
        for (int texel = 0; texel < 4; ++texel)
            weights[texel] += std::pow(a, power) * catmullRom[power][texel] / 2;
    return weights;
}

class Lookup {
public:
    Lookup(const Reference& reference, const Probe& probe)
        : reference_(reference), texture_(reference.texture), sampler_(reference.sampler),
          probe_(probe), coordinates_{probe.coordinates[0], probe.coordinates[1], probe.coordinates[2]} {
        const int layers = texture_.levels[0].size[2] / (texture_.isCube() ? 6 : 1);
        if (texture_.isArrayed()) {
            const double layer = std::nearbyint(probe.coordinates[texture_.isCube() ? 3 : texture_.axes()]);
            layer_ = std::clamp(int(layer), 0, layers - 1);
        }
        if (texture_.isCube()) {
            const FacePoint point = selectFace(coordinates_);
            coordinates_ = {point.s, point.t, 0};
            layer_ = layer_ * 6 + point.face;
        }
    }

    bool isAmbiguous() const { return isAmbiguous_; }

    /// The texels in the order i0j0k0, i1j0k0, i0j1k0 and so on.
    std::vector<Weighted> footprint(const Level& level, VkFilter filter) {
        const bool linear = filter != VK_FILTER_NEAREST;
        std::array<int, 3> first{};
        std::array<std::vector<double>, 3> weights;
        int count = 1;
        for (int axis = 0; axis < texture_.axes(); ++axis) {
            const double scale = sampler_.unnormalizedCoordinates ? 1 : level.size[axis];
            const double u = coordinates_[axis] * scale + reference_.offset[axis];
            const double position = linear ? roundDown((u - 0.5) * steps + 0.5) / steps : roundDown(u);
            first[axis] = int(std::floor(position)) - (filter == VK_FILTER_CUBIC_EXT ? 1 : 0);
            weights[axis] = weightsOf(filter, position - std::floor(position));
            count *= int(weights[axis].size());
        }
        std::vector<Weighted> texels;
        for (int corner = 0; corner < count; ++corner) {
            std::array<int, 3> index = first;
            double weight = 1;
            for (int axis = 0, rest = corner; axis < texture_.axes(); ++axis) {
                const int step = rest % int(weights[axis].size());
                rest /= int(weights[axis].size());
                index[axis] += step;
                weight *= weights[axis][step];
            }
            texels.push_back({isSeamless() ? cubeTexel(level, index[0], index[1]) : texel(level, index), weight});
        }
        return texels;
    }

    Color sample() {
        const double lod =
            std::clamp<double>(double(probe_.lod) + sampler_.mipLodBias, sampler_.minLod, sampler_.maxLod);
        const VkFilter filter = lod <= 0 ? sampler_.magFilter : sampler_.minFilter;
        const double last = double(texture_.levels.size() - 1);
        const double parameter = std::clamp(lod, 0.0, last);
        const double level = sampler_.mipmapMode == VK_SAMPLER_MIPMAP_MODE_LINEAR
                                 ? roundDown(parameter * steps + 0.5) / steps
                                 : std::ceil(parameter + 0.5) - 1;
        const double finer = std::floor(level);
        const Color high = reduce(footprint(texture_.levels[size_t(finer)], filter));
        const Color low = reduce(footprint(texture_.levels[size_t(std::min(finer + 1, last))], filter));
        return reduce({{high, 1 - (level - finer)}, {low, level - finer}});
    }

private:
    bool isSeamless() const {
        return texture_.isCube() && (sampler_.flags & VK_SAMPLER_CREATE_NON_SEAMLESS_CUBE_MAP_BIT_EXT) == 0;
    }

    double roundDown(double value) {
        isAmbiguous_ = isAmbiguous_ || std::abs(value - std::round(value)) < 0.01;
        return std::floor(value);
    }

    Color reduce(const std::vector<Weighted>& values) const {
        const bool takesLeast = reference_.reduction == VK_SAMPLER_REDUCTION_MODE_MIN;
        const bool takesMost = reference_.reduction == VK_SAMPLER_REDUCTION_MODE_MAX;
        Color result;
        result.fill(takesLeast ? HUGE_VAL : takesMost ? -HUGE_VAL : 0);
        for (const Weighted& value : values)
            for (int c = 0; c < 4 && value.weight != 0; ++c)
                result[c] = takesLeast  ? std::min(result[c], value.color[c])
                            : takesMost ? std::max(result[c], value.color[c])
                                        : result[c] + value.weight * value.color[c];
        return result;
    }

    Color borderColor() const {
        const double grey = sampler_.borderColor == VK_BORDER_COLOR_FLOAT_OPAQUE_WHITE ? 1 : 0;
        const double alpha = sampler_.borderColor == VK_BORDER_COLOR_FLOAT_TRANSPARENT_BLACK ? 0 : 1;
        Color color{0, 0, 0, 1};
        for (int c = 0; c < texture_.components; ++c)
            color[c] = c < 3 ? grey : alpha;
        return color;
    }

    Color compared(Color color) const {
        if (sampler_.compareEnable) {
            // The operators are numbered so that bits 0, 1 and 2 stand for less, equal and greater.
            const int outcome = probe_.reference < color[0] ? 1 : probe_.reference == color[0] ? 2 : 4;
            color[0] = (sampler_.compareOp & outcome) != 0 ? 1 : 0;
        }
        return color;
    }

    Color texel(const Level& level, std::array<int, 3> index) const {
        const VkSamplerAddressMode modes[] = {sampler_.addressModeU, sampler_.addressModeV, sampler_.addressModeW};
        for (int axis = 0; axis < texture_.axes(); ++axis) {
            index[axis] = wrap(modes[axis], index[axis], level.size[axis]);
            if (index[axis] < 0 || index[axis] == level.size[axis])
                return compared(borderColor());
        }
        return compared(level.at(index[0], index[1], texture_.axes() == 3 ? index[2] : layer_));
    }

    // A texel beyond an edge lies where the face, made larger and folded over that edge, would put it.
    Color cubeTexel(const Level& level, int i, int j) const {
        const int size = level.size[0];
        const int innerI = std::clamp(i, 0, size - 1);
        const int innerJ = std::clamp(j, 0, size - 1);
        if (i != innerI && j != innerJ)
            return reduce({{cubeTexel(level, innerI, std::clamp(j, -1, size)), 1.0 / 3},
                           {cubeTexel(level, std::clamp(i, -1, size), innerJ), 1.0 / 3},
                           {cubeTexel(level, innerI, innerJ), 1.0 / 3}});
        const double s = (2.0 * i + 1) / size - 1;
        const double t = (2.0 * j + 1) / size - 1;
        Direction direction = directionOf(layer_ % 6, std::clamp(s, -1.0, 1.0), std::clamp(t, -1.0, 1.0));
        direction[layer_ % 6 / 2] *= 1 - std::clamp(std::max(std::abs(s), std::abs(t)) - 1, 0.0, 2 - 1.0 / size);
        const FacePoint point = selectFace(direction);
        return compared(level.at(int(point.s * size), int(point.t * size), layer_ / 6 * 6 + point.face));
    }

    const Reference& reference_;
    const Texture& texture_;
    const VkSamplerCreateInfo& sampler_;
    const Probe& probe_;
    Direction coordinates_;
    int layer_ = 0;
    bool isAmbiguous_ = false;
};

} // namespace

int Texture::axes() const {
    if (type == VK_IMAGE_VIEW_TYPE_1D || type == VK_IMAGE_VIEW_TYPE_1D_ARRAY)
        return 1;
    return type == VK_IMAGE_VIEW_TYPE_3D ? 3 : 2;
}

std::optional<Color> Reference::sample(const Probe& probe) const {
    Lookup lookup(*this, probe);
    const Color color = lookup.sample();
    return lookup.isAmbiguous() ? std::nullopt : std::optional(color);
}

std::optional<Color> Reference::gather(const Probe& probe, int component) const {
    Lookup lookup(*this, probe);
    const std::vector<Weighted> texels = lookup.footprint(texture.levels[0], VK_FILTER_LINEAR);
    if (lookup.isAmbiguous())
        return std::nullopt;
    return Color{texels[2].color[component], texels[3].color[component], texels[1].color[component],
                 texels[0].color[component]};
}

} // namespace sampling
