// The top of the tree is made by one thread, which shares out each split. Below it, each subtree is one job.
#include "rays/builder/tree.hpp"

#include <algorithm>
#include <cstring>
#include <vector>

#include "base/arena.hpp"
#include "base/assert.hpp"

namespace extrema::rays {
namespace {

constexpr size_t leastSubtreeLimit = 2048;
constexpr size_t subtreesWanted = 256;

/// A node whose links to other nodes still count from the first node of its part of the tree.
struct Draft {
    std::array<uint32_t, treeWidth> children;
    std::array<uint32_t, 8> orders;
};

struct Subtree {
    Cluster cluster;
    uint32_t depth = 0;
    uint32_t parent = 0;
    uint32_t slot = 0;
    std::vector<Draft> nodes;
    size_t firstNode = 0;
};

/// Puts the new child beside the one that it was split from, on the side that each kind of ray meets it.
void addToOrders(Draft& node, uint32_t lower, uint32_t upper, uint32_t axis) {
    for (uint32_t signs = 0; signs < 8; ++signs) {
        uint32_t& order = node.orders[signs];
        const uint32_t differences = order ^ lower * 0x11111111;
        const int lowerAt = std::countr_zero((differences - 0x11111111) & ~differences & 0x88888888) - 3;
        const int at = lowerAt + (((signs >> axis) & 1) != 0 ? 4 : 0);
        const uint32_t before = (1U << at) - 1;
        order = (order & before) | upper << at | (order & ~before) << 4;
    }
}

class TreeBuilder {
public:
    TreeBuilder(Contents contents, const Cluster& all, std::byte* structure, ThreadPool& pool)
        : contents_(contents), leafSize_(primitivesPerLeaf(contents)), all_(all), structure_(structure), pool_(pool),
          subtreeLimit_(std::max(leastSubtreeLimit, all.references.size() / subtreesWanted)) {}

    uint32_t run() {
        addNode(top_, all_, 0);
        const auto count = static_cast<uint32_t>(subtrees_.size());
        pool_.run(count, [&](uint32_t index, uint32_t /*worker*/) {
            Subtree& subtree = subtrees_[index];
            addNode(subtree.nodes, subtree.cluster, subtree.depth);
        });
        size_t nodeCount = top_.size();
        for (Subtree& subtree : subtrees_) {
            subtree.firstNode = std::exchange(nodeCount, nodeCount + subtree.nodes.size());
            top_[subtree.parent].children[subtree.slot] = linkToNode(subtree.firstNode);
        }
        EXTREMA_ASSERT(nodeCount <= mostNodes(contents_, all_.references.size()));
        writeNodes(top_, 0);
        pool_.run(count, [&](uint32_t index, uint32_t /*worker*/) {
            writeNodes(subtrees_[index].nodes, subtrees_[index].firstNode);
        });
        return static_cast<uint32_t>(nodeCount);
    }

private:
    uint32_t linkToNode(size_t index) const {
        return static_cast<uint32_t>(index * sizeof(Node)) + nodeKind(contents_);
    }

    /// A ray's stack has room for a tree of limited depth. Halving the fullest child always reaches the leaves in time.
    static bool mustHalve(const Cluster& cluster, uint32_t depth) {
        return cluster.references.size() > uint64_t{1} << 3 * (maxTreeDepth - depth - 1);
    }

    uint32_t divide(std::array<Cluster, treeWidth>& parts, Draft& node, bool halves, ThreadPool* pool) const {
        const auto urgency = [&](const Cluster& part) {
            const size_t size = part.references.size();
            return size <= leafSize_ ? -1 : halves ? static_cast<double>(size) : part.bounds.halfArea();
        };
        std::array<double, treeWidth> urgencies{urgency(parts[0])};
        uint32_t count = 1;
        for (; count < treeWidth; ++count) {
            const auto chosen = static_cast<uint32_t>(std::max_element(urgencies.begin(), urgencies.begin() + count) -
                                                      urgencies.begin());
            if (urgencies[chosen] < 0)
                break;
            const Split split = halves ? splitInHalf(parts[chosen]) : splitByArea(parts[chosen], leafSize_, pool);
            urgencies[chosen] = urgency(parts[chosen] = split.lower);
            urgencies[count] = urgency(parts[count] = split.upper);
            addToOrders(node, chosen, count, split.axis);
        }
        for (uint32_t slot = count; slot < treeWidth; ++slot)
            for (uint32_t& order : node.orders)
                order |= slot << 4 * slot;
        return count;
    }

    uint32_t addNode(std::vector<Draft>& nodes, const Cluster& cluster, uint32_t depth) {
        EXTREMA_ASSERT(depth < maxTreeDepth);
        const bool isTop = &nodes == &top_;
        const auto index = static_cast<uint32_t>(nodes.size());
        nodes.emplace_back();
        Draft node{};
        node.children.fill(link::nothing);
        std::array<Cluster, treeWidth> parts{cluster};
        const uint32_t count = divide(parts, node, mustHalve(cluster, depth), isTop ? &pool_ : nullptr);
        for (uint32_t slot = 0; slot < count && !cluster.references.empty(); ++slot) {
            const size_t size = parts[slot].references.size();
            if (size <= leafSize_)
                node.children[slot] = addLeaf(parts[slot].references);
            else if (isTop && size <= subtreeLimit_ && cluster.references.size() > subtreeLimit_)
                subtrees_.push_back({parts[slot], depth + 1, index, slot});
            else
                node.children[slot] = addNode(nodes, parts[slot], depth + 1);
        }
        nodes[index] = node;
        return linkToNode(index);
    }

    /// The leaves lie in the order of the sorted references.
    uint32_t addLeaf(std::span<const Reference> references) const {
        const auto first = static_cast<uint32_t>(references.data() - all_.references.data());
        const auto offset = static_cast<uint32_t>(sizeof(Header) + size_t{first} * bytesPerPrimitive(contents_));
        auto* words = reinterpret_cast<uint32_t*>(structure_ + offset);
        if (contents_ != Contents::Triangles) {
            static_assert(offsetof(BoxLeaf, primitive) == 0 && offsetof(InstanceLeaf, index) == 0);
            std::memset(words, 0, bytesPerPrimitive(contents_));
            words[0] = references[0].primitive();
            words[offsetof(BoxLeaf, geometry) / 4] = references[0].geometry();
            return offset + (contents_ == Contents::Boxes ? link::box : link::instance);
        }
        const auto count = static_cast<uint32_t>(references.size());
        std::array<uint64_t, treeWidth> ranks;
        ranks.fill(UINT64_MAX);
        std::ranges::transform(references, ranks.begin(), &Reference::rank);
        for (uint32_t index = 0; index < count; ++index) {
            const uint64_t rank = ranks[index];
            const auto slot = std::ranges::count_if(ranks, [&](uint64_t other) { return other < rank; });
            words[triangleLeaf::primitiveRow * count + slot] = static_cast<uint32_t>(rank);
            words[triangleLeaf::geometryRow * count + slot] = static_cast<uint32_t>(rank >> 32);
            words[(triangleLeaf::geometryRow + 1) * count + slot] = 0;
        }
        return offset + link::triangles + count - 1;
    }

    void writeNodes(std::span<const Draft> drafts, size_t firstNode) const {
        const auto offset =
            static_cast<uint32_t>(offsetOfNodes(contents_, all_.references.size()) + firstNode * sizeof(Node));
        auto* node = reinterpret_cast<Node*>(structure_ + offset);
        for (const Draft& draft : drafts) {
            std::ranges::transform(draft.children, node->children.begin(), [&](uint32_t child) {
                return (child & link::kindBits) == nodeKind(contents_) ? child + offset : child;
            });
            node++->orders = draft.orders;
        }
    }

    const Contents contents_;
    const uint32_t leafSize_;
    const Cluster& all_;
    std::byte* const structure_;
    ThreadPool& pool_;
    const size_t subtreeLimit_; ///< It decides the order of the nodes, so it must not depend on the pool.
    std::vector<Draft> top_;
    std::vector<Subtree> subtrees_;
};

} // namespace

// A node is full, and so adds seven leaves to the tree, or has only leaves and more primitives than one leaf holds.
uint64_t mostNodes(Contents contents, uint64_t primitives) {
    return 1 + (contents == Contents::Triangles ? primitives : 4 * primitives) / 7;
}

uint64_t offsetOfNodes(Contents contents, uint64_t primitives) {
    return alignUp(sizeof(Header) + primitives * bytesPerPrimitive(contents), 64);
}

uint32_t buildTree(Contents contents, const Cluster& all, std::byte* structure, ThreadPool& pool) {
    return TreeBuilder(contents, all, structure, pool).run();
}

} // namespace extrema::rays
