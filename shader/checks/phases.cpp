// Most reads of shared memory lie between two barriers with no write, as in the inner loop of a tiled product, and need
// no check as they run. A phase is the code that can run between two barriers: each barrier starts a new one, and where
// control flow meets, phases merge.
#include "shader/checks/phases.hpp"

#include <algorithm>
#include <set>
#include <utility>

#include "shader/checks/hooks.hpp"

namespace extrema::shader {
namespace {

class Phases {
public:
    uint32_t add() {
        parents_.push_back(static_cast<uint32_t>(parents_.size()));
        return parents_.back();
    }

    uint32_t find(uint32_t phase) {
        while (parents_[phase] != phase)
            phase = parents_[phase] = parents_[parents_[phase]];
        return phase;
    }

    void merge(uint32_t first, uint32_t second) { parents_[find(first)] = find(second); }

private:
    std::vector<uint32_t> parents_;
};

} // namespace

void findReadsThatCannotRace(const ir::Function& body, checks::ShaderSites& shader, bool mayAlias) {
    if (shader.facts.sharedBytes == 0)
        return;
    struct Construct {
        uint32_t index;
        uint32_t entry;
        uint32_t exit;
        bool hasElse = false;
    };
    Phases phases;
    uint32_t current = phases.add();
    std::vector<Construct> open;
    std::vector<std::pair<checks::Site*, uint32_t>> accesses;
    for (uint32_t index = 1; index < body.code.size(); ++index) {
        const ir::Instruction& each = body.code[index];
        if (each.op == ir::Op::Block || each.op == ir::Op::Loop || each.op == ir::Op::If) {
            open.push_back({index, current, phases.add()});
        } else if (each.op == ir::Op::Else) {
            phases.merge(std::exchange(current, open.back().entry), open.back().exit);
            open.back().hasElse = true;
        } else if (each.op == ir::Op::Break) {
            phases.merge(current, std::ranges::lower_bound(open, each.immediate, {}, &Construct::index)->exit);
        } else if (each.op == ir::Op::End) {
            const Construct ended = open.back();
            const ir::Op op = body.code[ended.index].op;
            phases.merge(current, op == ir::Op::Loop ? ended.entry : ended.exit);
            if (op == ir::Op::If && !ended.hasElse)
                phases.merge(ended.entry, ended.exit);
            current = ended.exit;
            open.pop_back();
        } else if (each.op == ir::Op::Call && isHook(body.callees[each.immediate])) {
            const uint64_t detail = body.callees[each.immediate].detail;
            const auto site = static_cast<uint32_t>(detail);
            if (hookOf(detail) == Hook::Barrier && shader.sites[site].ordersSharedMemory())
                current = phases.add();
            else if (hookOf(detail) == Hook::Access && shader.sites[site].space == checks::Space::Shared)
                accesses.emplace_back(&shader.sites[site], current);
        }
    }
    const auto keyOf = [&](const auto& access) {
        return std::pair(phases.find(access.second), mayAlias ? 0 : access.first->detail);
    };
    std::set<std::pair<uint32_t, uint32_t>> written;
    for (const auto& access : accesses)
        if (access.first->writes())
            written.insert(keyOf(access));
    for (const auto& access : accesses)
        access.first->cannotRace = !written.contains(keyOf(access));
}

} // namespace extrema::shader
