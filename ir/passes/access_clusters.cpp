#include "ir/passes/access_clusters.hpp"

#include <algorithm>
#include <map>

namespace extrema::ir {
namespace {

// All of a cluster's values are live at once.
constexpr uint32_t maxReach = 32;
constexpr size_t maxLoads = 16;
constexpr uint32_t maxStoredBytes = 16;
constexpr size_t maxOpenClusters = 32;

/// A word as a constant and the rest. Equal roots are equal values, so (i + 1) * 4 is known to be 4 more than i * 4.
struct Sum {
    uint32_t root = 0; ///< Zero for nothing.
    LaneWords addends{};
};

std::vector<Sum> findSums(const Function& function) {
    std::vector<Sum> sums(function.code.size());
    std::map<std::tuple<Op, uint32_t, uint32_t>, uint32_t> roots;
    const auto rootOf = [&](Op op, uint32_t a, uint32_t b) {
        return roots.try_emplace({op, a, b}, static_cast<uint32_t>(function.code.size() + roots.size())).first->second;
    };
    for (uint32_t index = 1; index < function.code.size(); ++index) {
        const Instruction& each = function.code[index];
        const Sum& a = sums[each.operands[0].id];
        const Sum& b = sums[each.operands[1].id];
        Sum& sum = sums[index];
        const auto fill = [&](uint32_t root, const auto& addend) {
            sum.root = root;
            for (uint32_t lane = 0; lane < function.lanes; ++lane)
                sum.addends[lane] = addend(lane);
        };
        sum.root = index;
        if (each.type != Type::I32)
            continue;
        if (each.op == Op::Constant) {
            fill(0, [&](uint32_t /*lane*/) { return static_cast<uint32_t>(each.immediate); });
        } else if (each.op == Op::LaneConstant) {
            fill(0, [&](uint32_t lane) { return function.laneWords[each.immediate + lane]; });
        } else if (each.op == Op::Add) {
            const auto [low, high] = std::minmax(a.root, b.root);
            fill(low == 0 ? high : rootOf(Op::Add, low, high),
                 [&](uint32_t lane) { return a.addends[lane] + b.addends[lane]; });
        } else if (each.op == Op::Sub) {
            fill(b.root == 0 ? a.root : rootOf(Op::Sub, a.root, b.root),
                 [&](uint32_t lane) { return a.addends[lane] - b.addends[lane]; });
        } else if ((each.op == Op::Mul || each.op == Op::Shl) && function[each.operands[1]].op == Op::Constant) {
            const uint32_t factor = each.op == Op::Mul ? b.addends[0] : 1U << b.addends[0] % 32;
            fill(rootOf(Op::Mul, a.root, factor), [&](uint32_t lane) { return a.addends[lane] * factor; });
        }
    }
    return sums;
}

class Finder {
public:
    explicit Finder(const Function& function) : function_(function), sums_(findSums(function)) {}

    std::vector<AccessCluster> run() {
        for (uint32_t index = 1; index < function_.code.size(); ++index) {
            const Instruction& each = function_.code[index];
            const bool isBounded = info(each.op).family == Family::Bounded;
            const auto joined =
                isBounded ? std::ranges::find_if(open_, [&](size_t cluster) { return join(clusters_[cluster], index); })
                          : open_.end();
            const size_t own = joined != open_.end() ? *joined : clusters_.size();
            std::erase_if(
                open_, [&](size_t cluster) { return cluster != own && separates(each, firstOf(clusters_[cluster])); });
            if (isBounded && own == clusters_.size()) {
                clusters_.push_back({{{index, {}}}});
                open_.insert(open_.begin(), own);
                open_.resize(std::min(open_.size(), maxOpenClusters));
            }
        }
        return std::move(clusters_);
    }

private:
    const Instruction& firstOf(const AccessCluster& cluster) const { return function_.code[cluster.members[0].index]; }

    /// Whether an access cannot be moved past an instruction.
    static bool separates(const Instruction& each, const Instruction& access) {
        const Kind kind = info(each.op).kind;
        if (kind == Kind::Control)
            return true;
        if (isLoad(access.op) && access.memory >= Memory::Invariant)
            return false;
        const bool readsMutable = isLoad(each.op) && each.memory < Memory::Invariant;
        return (kind == Kind::Effect && each.op != Op::StoreVariable) ||
               (readsMutable && (!isLoad(access.op) || each.memory == Memory::Coherent));
    }

    bool join(AccessCluster& cluster, uint32_t index) const {
        const Instruction& first = firstOf(cluster);
        const Instruction& next = function_.code[index];
        const Sum& origin = sums_[first.operands[1].id];
        const Sum& own = sums_[next.operands[1].id];
        const size_t count = cluster.members.size() + 1;
        const bool hasRoom =
            isLoad(first.op) ? count <= maxLoads : next.bytes == first.bytes && count * next.bytes <= maxStoredBytes;
        if (!hasRoom || next.op != first.op || next.memory != first.memory || next.memory == Memory::Coherent ||
            next.bytes > 4 || first.bytes > 4 || next.operands[0] != first.operands[0] ||
            next.operands[2] != first.operands[2] || next.size() != first.size() || own.root != origin.root)
            return false;
        LaneWords distance{};
        for (uint32_t lane = 0; lane < function_.lanes; ++lane) {
            distance[lane] = own.addends[lane] - origin.addends[lane];
            if (static_cast<uint32_t>(distance[lane] + next.immediate - first.immediate + maxReach - 1) >=
                2 * maxReach - 1)
                return false;
        }
        cluster.members.push_back({index, distance});
        return true;
    }

    const Function& function_;
    std::vector<Sum> sums_;
    std::vector<AccessCluster> clusters_;
    std::vector<size_t> open_; ///< The clusters that an access could still join, the newest first.
};

} // namespace

std::vector<AccessCluster> findAccessClusters(const Function& function) {
    return Finder(function).run();
}

} // namespace extrema::ir
