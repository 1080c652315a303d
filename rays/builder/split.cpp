#include "rays/builder/split.hpp"

#include <algorithm>
#include <array>
#include <vector>

#include "base/arena.hpp"
#include "base/assert.hpp"

namespace extrema::rays {
namespace {

using BinIndices [[gnu::vector_size(16)]] = int32_t;

constexpr uint32_t maxBins = 32;
constexpr size_t referencesPerJob = 8192;

/// Divides the range of a cluster's centres evenly, on each axis.
class Binning {
public:
    explicit Binning(const Cluster& cluster)
        : count(static_cast<uint32_t>(std::min<size_t>(maxBins, 4 + cluster.references.size() / 16))),
          origin_(cluster.centers.low) {
        const Point size = cluster.centers.high - origin_;
        const Point least = Point{} + 0x1p-100F;
        scale_ = size > least ? static_cast<float>(count) * 0.999F / greater(size, least) : Point{};
        scale_[3] = 0;
    }

    [[gnu::always_inline]] BinIndices binsOf(const Reference& reference) const {
        return __builtin_convertvector((reference.center() - origin_) * scale_, BinIndices);
    }

    const uint32_t count;

private:
    Point origin_;
    Point scale_;
};

struct Bins {
    explicit Bins(uint32_t count) {
        for (uint32_t bin = 0; bin < count; ++bin) {
            bounds[bin][0] = bounds[bin][1] = bounds[bin][2] = Bounds::empty();
            sizes[bin][0] = sizes[bin][1] = sizes[bin][2] = sizes[bin][3] = 0;
        }
    }

    void add(std::span<const Reference> references, const Binning binning) {
        for (const Reference reference : references) {
            const BinIndices bin = binning.binsOf(reference);
#pragma GCC unroll 3
            for (int axis = 0; axis < 3; ++axis) {
                bounds[bin[axis]][axis].add(reference.bounds);
                ++sizes[bin[axis]][axis];
            }
        }
    }

    void merge(const Bins& other, uint32_t count) {
        for (uint32_t bin = 0; bin < count; ++bin) {
            for (int axis = 0; axis < 3; ++axis) {
                bounds[bin][axis].add(other.bounds[bin][axis]);
                sizes[bin][axis] += other.sizes[bin][axis];
            }
        }
    }

    Bounds bounds[maxBins][3];
    int32_t sizes[maxBins][4];
};

/// The bins from one end up to some bin, on all three axes at once.
struct Side {
    void add(const Bins& bins, uint32_t bin) {
#pragma GCC unroll 3
        for (int axis = 0; axis < 3; ++axis)
            bounds[axis].add(bins.bounds[bin][axis]);
        sizes += BinIndices{bins.sizes[bin][0], bins.sizes[bin][1], bins.sizes[bin][2], bins.sizes[bin][3]};
    }

    /// NaN for a side that is empty.
    Point cost(int leafShift) const {
        const auto along = [&](int axis) {
            return Point{(bounds[0].high - bounds[0].low)[axis], (bounds[1].high - bounds[1].low)[axis],
                         (bounds[2].high - bounds[2].low)[axis], 0};
        };
        const BinIndices leaves = (sizes + ((1 << leafShift) - 1)) >> leafShift;
        return (along(0) * (along(1) + along(2)) + along(1) * along(2)) * __builtin_convertvector(leaves, Point);
    }

    Bounds bounds[3] = {Bounds::empty(), Bounds::empty(), Bounds::empty()};
    BinIndices sizes{};
};

struct Plane {
    uint32_t axis = 0;
    int32_t firstUpperBin = 0; ///< Zero if all centres are in one bin.
};

Plane cheapestPlane(const Bins& bins, uint32_t count, uint32_t primitivesPerLeaf) {
    const int leafShift = std::countr_zero(primitivesPerLeaf);
    Point upperCosts[maxBins];
    Side upper;
    for (uint32_t bin = count - 1; bin > 0; --bin) {
        upper.add(bins, bin);
        upperCosts[bin] = upper.cost(leafShift);
    }
    Side lower;
    Point best = Bounds::empty().low;
    BinIndices bestBins{};
    for (uint32_t bin = 1; bin < count; ++bin) {
        lower.add(bins, bin - 1);
        const Point cost = lower.cost(leafShift) + upperCosts[bin];
        bestBins = cost < best ? BinIndices{} + static_cast<int32_t>(bin) : bestBins;
        best = lesser(cost, best);
    }
    uint32_t axis = best[1] < best[0] ? 1 : 0;
    axis = best[2] < best[axis] ? 2 : axis;
    return {axis, bestBins[axis]};
}

/// The side that a reference goes to cannot be predicted, so this has no branch on it.
template <int axis>
size_t moveLowerToFront(std::span<Reference> references, const Binning binning, int32_t firstUpperBin) {
    Reference* end = references.data();
    for (Reference& slot : references) {
        const Reference reference = slot;
        slot = *end;
        *end = reference;
        end += binning.binsOf(reference)[axis] < firstUpperBin ? 1 : 0;
    }
    return static_cast<size_t>(end - references.data());
}

Split partition(std::span<Reference> references, const Binning& binning, Plane plane) {
    constexpr std::array movers{moveLowerToFront<0>, moveLowerToFront<1>, moveLowerToFront<2>};
    const size_t lowerCount = movers[plane.axis](references, binning, plane.firstUpperBin);
    return {Cluster::of(references.first(lowerCount)), Cluster::of(references.subspan(lowerCount)), plane.axis};
}

/// Makes one split of the splits of consecutive parts, by exchanging the references that are on the wrong side.
Split joinSplits(std::span<Reference> references, std::span<const Split> parts, ThreadPool& pool) {
    Split whole{.axis = parts[0].axis};
    size_t lowerCount = 0;
    for (const Split& part : parts) {
        whole.lower.include(part.lower);
        whole.upper.include(part.upper);
        lowerCount += part.lower.references.size();
    }
    whole.lower.references = references.first(lowerCount);
    whole.upper.references = references.subspan(lowerCount);

    Reference* const middle = references.data() + lowerCount;
    std::vector<std::pair<std::span<Reference>, Reference*>> exchanges;
    std::span<Reference> late;
    size_t nextLate = parts.size();
    for (const Split& part : parts) {
        std::span<Reference> early = part.upper.references;
        while (!early.empty() && early.data() < middle) {
            while (late.empty())
                late = parts[--nextLate].lower.references;
            const size_t count = std::min({early.size(), late.size(), static_cast<size_t>(middle - early.data())});
            exchanges.emplace_back(early.first(count), late.last(count).data());
            early = early.subspan(count);
            late = late.first(late.size() - count);
        }
    }
    pool.run(static_cast<uint32_t>(exchanges.size()), [&](uint32_t index, uint32_t /*worker*/) {
        const auto [early, partner] = exchanges[index];
        EXTREMA_ASSERT(partner >= middle);
        std::swap_ranges(early.begin(), early.end(), partner);
    });
    return whole;
}

Split splitInParallel(const Cluster& cluster, uint32_t primitivesPerLeaf, ThreadPool& pool) {
    const std::span<Reference> references = cluster.references;
    const auto jobs = static_cast<uint32_t>(divideRoundingUp(references.size(), referencesPerJob));
    const auto share = [&](size_t job) {
        const std::span<Reference> rest = references.subspan(job * referencesPerJob);
        return rest.first(std::min(rest.size(), referencesPerJob));
    };
    const Binning binning(cluster);
    std::vector<Bins> bins(pool.workerCount(), Bins(maxBins));
    pool.run(jobs, [&](uint32_t job, uint32_t worker) { bins[worker].add(share(job), binning); });
    for (size_t worker = 1; worker < bins.size(); ++worker)
        bins[0].merge(bins[worker], binning.count);
    const Plane plane = cheapestPlane(bins[0], binning.count, primitivesPerLeaf);
    if (plane.firstUpperBin == 0)
        return splitInHalf(cluster);
    std::vector<Split> parts(jobs);
    pool.run(jobs, [&](uint32_t job, uint32_t /*worker*/) { parts[job] = partition(share(job), binning, plane); });
    return joinSplits(references, parts, pool);
}

} // namespace

Cluster Cluster::of(std::span<Reference> references) {
    Bounds bounds = Bounds::empty();
    Bounds centers = Bounds::empty();
    for (const Reference& reference : references) {
        bounds.add(reference.bounds);
        centers.add(reference.center());
    }
    return {references, bounds, centers};
}

void Cluster::include(const Cluster& other) {
    bounds.add(other.bounds);
    centers.add(other.centers);
}

Split splitByArea(const Cluster& cluster, uint32_t primitivesPerLeaf, ThreadPool* pool) {
    if (pool != nullptr && cluster.references.size() > referencesPerJob)
        return splitInParallel(cluster, primitivesPerLeaf, *pool);
    const Binning binning(cluster);
    Bins bins(binning.count);
    bins.add(cluster.references, binning);
    const Plane plane = cheapestPlane(bins, binning.count, primitivesPerLeaf);
    return plane.firstUpperBin != 0 ? partition(cluster.references, binning, plane) : splitInHalf(cluster);
}

Split splitInHalf(const Cluster& cluster) {
    const Point size = cluster.centers.high - cluster.centers.low;
    uint32_t axis = size[1] > size[0] ? 1 : 0;
    axis = size[2] > size[axis] ? 2 : axis;
    const std::span<Reference> references = cluster.references;
    const size_t half = references.size() / 2;
    const auto key = [axis](const Reference& each) { return std::pair(float{each.center()[axis]}, each.rank()); };
    std::nth_element(references.begin(), references.begin() + static_cast<ptrdiff_t>(half), references.end(),
                     [&](const Reference& a, const Reference& b) { return key(a) < key(b); });
    return {Cluster::of(references.first(half)), Cluster::of(references.subspan(half)), axis};
}

} // namespace extrema::rays
