#include "ir/passes/meetings.hpp"

#include "base/arena.hpp"
#include "base/assert.hpp"

namespace extrema::ir {
namespace {

uint32_t bytesOfWidestValue() {
    return laneCount() * byteSize(Type::I64);
}

} // namespace

Meetings::Meetings(SubgroupLayout layout, Pointer memory)
    : instances_(layout.instances), parts_(layout.size / laneCount()), slots_(alignUp(instances_, parts_)),
      positionBytes_(4 * alignUp(slots_, laneCount())), memory_(memory), side_(Builder::current().allocateScratch(4)) {
    EXTREMA_ASSERT(parts_ > 1 && instances_ > 1);
    store(side_, 0U, UInt(0U));
}

UInt Meetings::turnSide() const {
    const UInt side = load<UInt>(side_, 0U) ^ 1U;
    store(side_, 0U, side);
    return side;
}

UInt Meetings::peer(uint32_t part) const {
    return slots_ == parts_ ? UInt(part) : (instanceIndex() & ~(parts_ - 1)) + part;
}

Mask Meetings::exists(uint32_t part) const {
    return slots_ - parts_ + part < instances_ ? Mask(true) : peer(part) < instances_;
}

UInt Meetings::positionOffset(UInt side, UInt instance) const {
    const UInt start = side * positionBytes_;
    return start + instance * 4U;
}

uint32_t Meetings::startOfPost(uint32_t post) const {
    return 2 * (positionBytes_ + post * slots_ * bytesOfWidestValue());
}

UInt Meetings::postOffset(UInt side, uint32_t post, UInt instance) const {
    return (side * slots_ + instance) * bytesOfWidestValue() + startOfPost(post);
}

void Meetings::write(const Post& post, UInt offset) const {
    const bool isBool = Builder::current().typeOf(post.value) == Type::Bool;
    const Value value = isBool ? maskToBits(Mask(post.value)).value : post.value;
    emitAccess(post.isUniform || isBool ? Op::Store : Op::StoreRun, Type::Void, memory_, offset, value, {});
}

Value Meetings::read(const Post& post, UInt offset) const {
    const Type type = Builder::current().typeOf(post.value);
    if (type == Type::Bool) {
        const UInt bits = load<UInt>(memory_, offset);
        return (post.isUniform ? bits != 0U : bitsToMask(bits)).value;
    }
    if (post.isUniform)
        return emitAccess(Op::Load, type, memory_, offset, {}, {});
    return emitAccess(Op::LoadRun, type, memory_, offset, emitConstant(type, 0), {});
}

std::vector<Attendee> Meetings::meet(std::span<const Post> posts) {
    const uint32_t position = ++position_;
    const auto count = static_cast<uint32_t>(posts.size());
    mostPosts_ = std::max(mostPosts_, count);
    const auto positionOf = [&](UInt side, uint32_t part) {
        return load<UInt>(memory_, positionOffset(side, peer(part)));
    };
    loop([&](Label done) {
        const UInt side = turnSide();
        store(memory_, positionOffset(side, instanceIndex()), UInt(position));
        for (uint32_t post = 0; post < count; ++post)
            write(posts[post], postOffset(side, post, instanceIndex()));
        emit(Op::Barrier);
        Mask awaits = false;
        for (uint32_t part = 0; part < parts_; ++part) {
            const Mask isEarlier = positionOf(side, part) < position;
            awaits = awaits | (isEarlier & exists(part));
        }
        breakIf(done, !awaits);
    });

    const UInt side = load<UInt>(side_, 0U);
    std::vector<Attendee> attendees(parts_);
    for (uint32_t part = 0; part < parts_; ++part) {
        const Mask isHere = positionOf(side, part) == position;
        attendees[part].isPresent = isHere & exists(part);
        for (uint32_t post = 0; post < count; ++post)
            attendees[part].values.push_back(read(posts[post], postOffset(side, post, peer(part))));
    }
    return attendees;
}

void Meetings::awaitAll(uint32_t position) const {
    loop([&](Label done) {
        const UInt side = turnSide();
        store(memory_, positionOffset(side, instanceIndex()), UInt(position));
        emit(Op::Barrier);
        UInt earlier = 0U;
        for (uint32_t first = 0; first < instances_; first += laneCount()) {
            const Mask isEarlier = loadRun(UInt(0U), memory_, positionOffset(side, first)) < position;
            earlier = earlier | maskToBits(isEarlier & (laneIndex() < instances_ - first));
        }
        breakIf(done, earlier == 0U);
    });
}

} // namespace extrema::ir
