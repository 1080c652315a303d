// How the instances of one subgroup find each other, though each takes its own way through the function.
//
// A Barrier only lets every other instance run to its next one. So at a meeting an instance posts its position and its
// values, passes a Barrier, and does so again until no instance of its subgroup is at an earlier position:
//
//     Loop { post position, values;  Barrier;  Break if all positions >= mine }
//
// Positions rise through the function, and lanes reconverge maximally. So whoever could still come here has an earlier
// one, and those that have the same one are here together. A loop would break that order, so it ends with a meeting
// of its own. A workgroup's barrier and the end of the function are the two last positions, which wait for everyone.
// The earliest instance can always go on, so nothing deadlocks.
//
// Posts are read in the round after they are written, when the instances before the reader have posted again. So there
// are two sides, which take turns. For all to agree on the side, the function must have no Barrier but these.
#pragma once

#include <span>
#include <vector>

#include "ir/subgroups.hpp"

namespace extrema::ir {

/// What one instance gives to the others.
struct Post {
    Value value;
    bool isUniform = true;

    bool operator==(const Post&) const = default;
};

/// One of the instances that make up a subgroup.
struct Attendee {
    Mask isPresent;            ///< Uniform.
    std::vector<Value> values; ///< By post. They mean nothing unless it is present.
};

class Meetings {
public:
    /// At the start of the function.
    Meetings(SubgroupLayout layout, Pointer memory);

    /// Meetings are emitted in the order of the function.
    std::vector<Attendee> meet(std::span<const Post> posts);

    void emitWorkgroupBarrier() const { awaitAll(UINT32_MAX - 1); }
    void emitEnd() const { awaitAll(UINT32_MAX); }

    uint32_t bytes() const { return startOfPost(mostPosts_); }

private:
    UInt turnSide() const;
    void awaitAll(uint32_t position) const;
    UInt peer(uint32_t part) const;
    Mask exists(uint32_t part) const;
    UInt positionOffset(UInt side, UInt instance) const;
    uint32_t startOfPost(uint32_t post) const;
    UInt postOffset(UInt side, uint32_t post, UInt instance) const;
    void write(const Post& post, UInt offset) const;
    Value read(const Post& post, UInt offset) const;

    uint32_t instances_;
    uint32_t parts_; ///< The instances of a whole subgroup.
    uint32_t slots_; ///< The instances, rounded up to whole subgroups.
    uint32_t positionBytes_;
    Pointer memory_;
    Pointer side_; ///< In memory, since a variable would change only in the active lanes.
    uint32_t position_ = 0;
    uint32_t mostPosts_ = 0;
};

} // namespace extrema::ir
