// Where routines are kept: in a bounded cache for the process, with a table in front of it for each running thread.
//
// A table belongs to no thread. One that makes a call borrows a table until its run ends, usually the same one each
// time. So a look-up takes no lock, and yet the tables of idle threads can be emptied, which keeps them from holding
// on to what the cache has let go.
#pragma once

#include <array>
#include <atomic>
#include <bit>
#include <memory>
#include <string_view>

#include "ir/program.hpp"
#include "ir/routine.hpp"

namespace extrema::ir {

/// All that a routine is specialised on, but for its key.
struct RoutineSignature {
    const RoutineFamily* family;
    uint64_t detail;
    uint16_t lanes;
    uint16_t uniforms;
    uint16_t words;
    uint16_t results;

    /// As three words, since every call of a routine compares them.
    bool operator==(const RoutineSignature& other) const {
        using Words = std::array<uint64_t, 3>;
        const auto a = std::bit_cast<Words>(*this);
        const auto b = std::bit_cast<Words>(other);
        return a[0] == b[0] && a[1] == b[1] && a[2] == b[2];
    }
};

struct RoutineIdentity {
    RoutineSignature signature;
    uint64_t key;
};

using RoutineMaker = FunctionRef<std::shared_ptr<const Program>()>;

/// From the process's caches. The call sites of a shared part keep it, so it needs no table.
std::shared_ptr<const Program> findRoutine(const RoutineIdentity& identity, RoutineMaker make);
std::shared_ptr<const Program> findSharedPart(RoutineSignature signature, std::string_view key, RoutineMaker make);

/// A hash table with open addressing, which is emptied when it fills.
class alignas(64) RoutineTable {
public:
    /// A table that no other thread is using. `hint` is the calling thread's own, and starts at zero.
    static RoutineTable& borrow(uint32_t& hint);
    void giveBack();

    /// Null if the table lacks the routine.
    const Program* find(const RoutineSignature& signature, uint64_t key) const {
        return entries_ ? entryFor(signature, key).routine.get() : nullptr;
    }

    /// The routine lives until the next add() or giveBack().
    const Program& add(const RoutineIdentity& identity, std::shared_ptr<const Program> routine);

    /// Empties the table: now if it is idle, and else when its borrower next can.
    void expire();

private:
    struct Entry {
        RoutineIdentity identity;
        std::shared_ptr<const Program> routine;
    };
    static constexpr uint32_t slotBits = 10;
    static constexpr uint32_t slotCount = 1U << slotBits;

    /// The entry that holds the routine, or else the empty one where it would go.
    Entry& entryFor(const RoutineSignature& signature, uint64_t key) const {
        constexpr uint64_t goldenRatio = 0x9e3779b97f4a7c15;
        for (uint64_t slot = (signature.detail * goldenRatio + key) * goldenRatio >> (64 - slotBits);; ++slot) {
            Entry& entry = (*entries_)[slot % slotCount];
            if ((entry.identity.key == key && entry.identity.signature == signature) || !entry.routine)
                return entry;
        }
    }

    void clear();

    std::atomic<bool> isBorrowed_ = false;
    std::atomic<bool> isExpired_ = false;
    uint32_t size_ = 0;
    std::unique_ptr<std::array<Entry, slotCount>> entries_;
};

} // namespace extrema::ir
