#include "ir/passes/transfer_plan.hpp"

#include <algorithm>
#include <bit>
#include <map>
#include <set>

#include "base/arena.hpp"
#include "base/assert.hpp"
#include "ir/vectors.hpp"

namespace extrema::ir {
namespace {

/// Each lane gets the word that `source` names, as value * lanes + lane.
UInt pick(std::span<const UInt> values, const LaneWords& source) {
    const uint32_t lanes = laneCount();
    std::set<uint32_t> used;
    for (uint32_t lane = 0; lane < lanes; ++lane)
        used.insert(source[lane] / lanes);
    const uint32_t first = used.extract(used.begin()).value();
    if (used.empty())
        return shuffle(values[first], laneConstant([&](uint32_t lane) { return source[lane] % lanes; }));
    UInt result = values[first];
    for (const uint32_t value : used) {
        result = shuffle(result, values[value], laneConstant([&](uint32_t lane) {
                             const uint32_t from = source[lane] / lanes;
                             if (from == value)
                                 return lanes + source[lane] % lanes;
                             return from == first && value == *used.begin() ? source[lane] % lanes : lane;
                         }));
    }
    return result;
}

LoadPlan planRuns(const Footprint& footprint) {
    LoadPlan plan;
    for (const Footprint::Member& member : footprint.members) {
        for (uint32_t lane = 0; lane < footprint.lanes; lane += footprint.group)
            plan.pieces.push_back({plan.valueCount,
                                   {lane, footprint.group},
                                   lane / footprint.group,
                                   member.positions[lane],
                                   member.bytes});
        LoadPlan::Source& source = plan.sources.emplace_back();
        for (uint32_t lane = 0; lane < footprint.lanes; ++lane)
            source.word[lane] = plan.valueCount * footprint.lanes + lane;
        ++plan.valueCount;
    }
    return plan;
}

/// Consecutive words, at any byte, which hold some of the elements whole.
struct Window {
    struct Element {
        int32_t position;
        uint32_t member;
        uint32_t lane;
    };

    int32_t start = 0;
    uint32_t words = 0; ///< A power of two.
    std::vector<Element> elements;
};

/// Covers the elements of some lanes of one group, from the lowest on.
std::vector<Window> findWindows(const Footprint& footprint, Run lanes, uint32_t maxWords) {
    std::vector<Window::Element> left;
    for (uint32_t member = 0; member < footprint.members.size(); ++member)
        for (uint32_t lane = lanes.first; lane < lanes.first + lanes.count; ++lane)
            left.push_back({footprint.members[member].positions[lane], member, lane});
    std::ranges::stable_sort(left, {}, &Window::Element::position);
    const int32_t lowest = left.front().position;
    std::vector<Window> windows;
    while (!left.empty()) {
        Window& window = windows.emplace_back(Window{left.front().position});
        uint32_t needed = 0;
        std::erase_if(left, [&](const Window::Element& element) {
            const auto distance = static_cast<uint32_t>(element.position - window.start);
            if (distance / 4 >= maxWords || distance % 4 + footprint.members[element.member].bytes > 4)
                return false;
            needed = std::max(needed, distance / 4 + 1);
            window.elements.push_back(element);
            return true;
        });
        // Spare words are better before the elements than after, where the resource may end.
        window.words = std::bit_ceil(needed);
        window.start -= 4 * std::min(static_cast<int32_t>(window.words - needed), (window.start - lowest) / 4);
    }
    return windows;
}

void noteSources(LoadPlan& plan, const Window& window, FunctionRef<uint32_t(uint32_t word)> sourceOf) {
    for (const Window::Element& element : window.elements) {
        const auto distance = static_cast<uint32_t>(element.position - window.start);
        plan.sources[element.member].word[element.lane] = sourceOf(distance / 4);
        plan.sources[element.member].shift[element.lane] = distance % 4 * 8;
    }
}

/// The lanes of each register get their elements from windows in the same register of the plan's values.
LoadPlan planByRegister(const Footprint& footprint, uint32_t registerWords) {
    const uint32_t count = std::min(footprint.group, registerWords);
    LoadPlan plan;
    plan.sources.resize(footprint.members.size());
    for (uint32_t first = 0; first < footprint.lanes; first += count) {
        uint32_t value = 0;
        for (const Window& window : findWindows(footprint, {first, count}, count)) {
            plan.pieces.push_back({value, {first, window.words}, first / footprint.group, window.start});
            noteSources(plan, window, [&](uint32_t word) { return value * footprint.lanes + first + word; });
            plan.valueCount = std::max(plan.valueCount, ++value);
        }
    }
    return plan;
}

/// Each lane has windows of its own. Single words go straight to the lane, and longer ones are transposed.
LoadPlan planByLane(const Footprint& footprint) {
    std::vector<std::vector<Window>> windows;
    for (uint32_t lane = 0; lane < footprint.lanes; ++lane)
        windows.push_back(findWindows(footprint, {lane, 1}, 4));
    LoadPlan plan;
    plan.sources.resize(footprint.members.size());
    for (size_t turn = 0; std::ranges::any_of(windows, [&](const auto& own) { return turn < own.size(); }); ++turn) {
        const bool transposes =
            std::ranges::any_of(windows, [&](const auto& own) { return turn < own.size() && own[turn].words > 1; });
        for (uint32_t lane = 0; lane < footprint.lanes; ++lane) {
            if (turn >= windows[lane].size())
                continue;
            const Window& window = windows[lane][turn];
            plan.pieces.push_back({plan.valueCount + (transposes ? lane % 4 : 0),
                                   {transposes ? lane / 4 * 4 : lane, window.words},
                                   lane / footprint.group,
                                   window.start});
            noteSources(plan, window, [&](uint32_t word) { return (plan.valueCount + word) * footprint.lanes + lane; });
        }
        if (transposes)
            plan.transposed.push_back(plan.valueCount);
        plan.valueCount += transposes ? 4 : 1;
    }
    return plan;
}

/// In half instructions, roughly.
uint32_t costOf(const LoadPlan& plan, uint32_t lanes, uint32_t registerWords) {
    const uint32_t registers = lanes / registerWords;
    auto cost = static_cast<uint32_t>(plan.transposed.size()) * 14 * registers;
    for (const Piece& piece : plan.pieces)
        cost += piece.run.count >= registerWords ? piece.run.count / registerWords : 3;
    std::set<LaneWords> picks;
    for (const LoadPlan::Source& source : plan.sources)
        picks.insert(source.word);
    for (const LaneWords& words : picks) {
        std::set<uint32_t> used;
        bool moves = false;
        for (uint32_t lane = 0; lane < lanes; ++lane) {
            used.insert(words[lane] / lanes);
            moves = moves || words[lane] % lanes != lane;
        }
        const auto count = static_cast<uint32_t>(used.size());
        cost += registers * 2 * (count - 1 + (!moves ? 0 : registerWords == defaultLanes ? 1 : count));
    }
    return cost;
}

/// Whether each lane's elements follow each other, in the order of the members.
bool formsVectors(const Footprint& footprint) {
    const Footprint::Member& first = footprint.members[0];
    for (uint32_t member = 1; member < footprint.members.size(); ++member)
        for (uint32_t lane = 0; lane < footprint.lanes; ++lane)
            if (footprint.members[member].positions[lane] !=
                first.positions[lane] + static_cast<int32_t>(member * first.bytes))
                return false;
    return true;
}

uint32_t packIntoWords(Footprint& footprint) {
    const uint32_t perWord = 4 / footprint.members[0].bytes;
    if (footprint.members.size() % perWord != 0 || !formsVectors(footprint))
        return 1;
    for (size_t word = 0; word < footprint.members.size() / perWord; ++word)
        footprint.members[word] = {4, footprint.members[word * perWord].positions};
    footprint.members.resize(footprint.members.size() / perWord);
    return perWord;
}

/// Puts a piece in the first free lanes that suit its length.
void addPiece(StorePlan& plan, Piece piece, std::span<const uint32_t> sources, uint32_t lanes) {
    const Piece last = plan.pieces.empty() ? Piece{} : plan.pieces.back();
    const uint32_t slot = alignUp(last.value * lanes + last.run.first + last.run.count, piece.run.count);
    piece.value = slot / lanes;
    piece.run.first = slot % lanes;
    if (piece.value == plan.sources.size())
        plan.sources.emplace_back().fill(sources[0]);
    std::ranges::copy(sources.first(piece.run.count), &plan.sources[piece.value][piece.run.first]);
    plan.pieces.push_back(piece);
}

} // namespace

bool Footprint::isConsecutive(const Member& member) const {
    for (uint32_t lane = 1; lane < lanes; ++lane)
        if (lane % group != 0 &&
            member.positions[lane] != member.positions[lane - 1] + static_cast<int32_t>(member.bytes))
            return false;
    return true;
}

LoadPlan planLoads(const Footprint& footprint, uint32_t registerWords) {
    std::vector<LoadPlan> plans;
    if (std::ranges::all_of(footprint.members, [&](const auto& member) { return footprint.isConsecutive(member); }))
        plans.push_back(planRuns(footprint));
    if (plans.empty() || footprint.members.size() > 1) {
        plans.push_back(planByRegister(footprint, registerWords));
        plans.push_back(planByLane(footprint));
    }
    return *std::ranges::min_element(
        plans, {}, [&](const LoadPlan& plan) { return costOf(plan, footprint.lanes, registerWords); });
}

std::optional<StorePlan> planStores(Footprint footprint, uint32_t registerWords) {
    StorePlan plan;
    plan.membersPerWord = packIntoWords(footprint);
    const uint32_t bytes = footprint.members[0].bytes;
    const uint32_t lanes = footprint.lanes;
    plan.transposes = footprint.members.size() == 4 && formsVectors(footprint);
    for (uint32_t group = 0; group < lanes / footprint.group; ++group) {
        std::map<int32_t, uint32_t> writers; // By position. The last stays.
        for (uint32_t member = 0; member < footprint.members.size(); ++member)
            for (uint32_t lane = group * footprint.group; lane < (group + 1) * footprint.group; ++lane)
                writers[footprint.members[member].positions[lane]] =
                    plan.transposes ? lane % 4 * lanes + lane / 4 * 4 + member : member * lanes + lane;
        while (!writers.empty()) {
            const int32_t start = writers.begin()->first;
            std::vector<uint32_t> sources;
            for (const auto& [position, source] : writers) {
                const int32_t expected = start + static_cast<int32_t>(sources.size() * bytes);
                if (position < expected)
                    return std::nullopt;
                if (position > expected || sources.size() == (bytes == 4 ? registerWords : lanes))
                    break;
                sources.push_back(source);
            }
            const uint32_t count = std::bit_floor(static_cast<uint32_t>(sources.size()));
            addPiece(plan, {0, {0, count}, group, start, bytes}, sources, lanes);
            writers.erase(writers.begin(), std::next(writers.begin(), count));
        }
    }
    return plan;
}

std::vector<UInt> emitLoads(const LoadPlan& plan, std::span<const Pointer> origins, Memory memory) {
    std::vector<UInt> values(plan.valueCount, UInt(0U));
    for (const Piece& piece : plan.pieces)
        values[piece.value] = loadRun(values[piece.value], origins[piece.group], static_cast<uint32_t>(piece.position),
                                      piece.run, {memory, {}, static_cast<uint8_t>(piece.bytes)});
    for (const uint32_t first : plan.transposed)
        std::ranges::copy(transposeQuads({values[first], values[first + 1], values[first + 2], values[first + 3]}),
                          &values[first]);
    std::vector<UInt> words;
    for (const LoadPlan::Source& source : plan.sources)
        words.push_back(pick(values, source.word));
    return words;
}

void emitStores(const StorePlan& plan, std::span<const Pointer> origins, std::span<const UInt> members) {
    EXTREMA_ASSERT(members.size() % plan.membersPerWord == 0);
    const uint32_t bits = 32 / plan.membersPerWord;
    std::vector<UInt> words(members.size() / plan.membersPerWord, UInt(0U));
    for (uint32_t member = 0; member < members.size(); ++member) {
        UInt& word = words[member / plan.membersPerWord];
        word = word | (members[member] & (~0U >> (32 - bits))) << member % plan.membersPerWord * bits;
    }
    if (plan.transposes)
        std::ranges::copy(transposeQuads({words[0], words[1], words[2], words[3]}), words.begin());
    for (const Piece& piece : plan.pieces)
        storeRun(origins[piece.group], static_cast<uint32_t>(piece.position), pick(words, plan.sources[piece.value]),
                 piece.run, {.bytes = static_cast<uint8_t>(piece.bytes)});
}

} // namespace extrema::ir
