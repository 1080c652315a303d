// Members of the driver's structures, as emitters read and write them: with a type that the compiler checks.
//
//     loadConstant<Float>(state, EXTREMA_FIELD(DrawState, nearPlane))     compiles
//     loadConstant<UInt>(state, EXTREMA_FIELD(DrawState, nearPlane))      does not
#pragma once

#include <cstddef>
#include <type_traits>
#include <utility>

namespace extrema::ir {

template <class Member>
struct Field {
    size_t offset;
};

#define EXTREMA_FIELD(Structure, member)                                                                               \
    (::extrema::ir::Field<std::remove_cvref_t<decltype(std::declval<Structure>().member)>>{offsetof(Structure, member)})

/// The offset of something that holds a T, which is one of the IR's typed values.
template <class T>
struct OffsetOf {
    size_t bytes;

    /// An offset that is computed, as into a table, cannot be checked.
    OffsetOf(size_t computed) : bytes(computed) {}

    template <class Member>
    OffsetOf(Field<Member> field) : bytes(field.offset) {
        static_assert(!T::isBool && sizeof(Member) == (T::isWide ? 8 : 4), "The member has another size");
        static_assert(std::is_floating_point_v<Member> == T::isFloat, "The member is another kind of number");
    }
};

} // namespace extrema::ir
