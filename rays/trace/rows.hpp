// How emitters reach a Batch: `rows.get(field.committed.t)`.
#pragma once

#include "ir/typed.hpp"
#include "rays/trace/batch.hpp"

namespace extrema::rays {

/// Never read: its members name those of the batch that an emitter works on.
extern Batch field;

template <class Member>
uint32_t offsetInBatch(const Member& member) {
    return static_cast<uint32_t>(reinterpret_cast<const std::byte*>(&member) -
                                 reinterpret_cast<const std::byte*>(&field));
}

using Vector3 = std::array<ir::Float, 3>;

class Rows {
public:
    /// A ray for each lane. Beyond sixteen lanes, they go on in the next batch. An inactive lane reads its ray too.
    static Rows ofAll(ir::Pointer batch);

    /// Likewise, but each lane has chosen a batch, `offset` bytes further on.
    static Rows ofEach(ir::Pointer batch, ir::UInt offset);

    /// The one ray at a uniform index, in every lane.
    static Rows ofOne(ir::Pointer batch, ir::UInt index);

    /// The same rays, with every field this many uniform bytes further on.
    Rows displaced(ir::UInt bytes) const;

    template <class Scalar>
    ir::Typed<Scalar> get(const Row<Scalar>& row) const {
        return ir::Typed<Scalar>(load(ir::Typed<Scalar>::type, offsetInBatch(row)));
    }

    template <class Scalar>
    void set(const Row<Scalar>& row, std::type_identity_t<ir::Typed<Scalar>> value) const {
        store(offsetInBatch(row), value.value);
    }

    template <class Scalar>
    std::array<ir::Typed<Scalar>, 3> get(const std::array<Row<Scalar>, 3>& rows) const {
        return {get(rows[0]), get(rows[1]), get(rows[2])};
    }

    template <class Scalar>
    void set(const std::array<Row<Scalar>, 3>& rows, const std::array<ir::Typed<Scalar>, 3>& values) const {
        for (size_t axis = 0; axis < 3; ++axis)
            set(rows[axis], values[axis]);
    }

private:
    ir::Value load(ir::Type type, uint32_t offset) const;
    void store(uint32_t offset, ir::Value value) const;

    /// Without an offset, the lanes are runs from the base.
    struct Place {
        ir::Pointer base;
        ir::UInt offset;
    };
    std::array<Place, 2> places_; ///< For words, and for addresses.
};

inline constexpr Level& topLevel = field.levels[link::topNode];
inline constexpr Level& bottomLevel = field.levels[link::bottomNode];

/// Writes the active lanes to a row that no other thread uses. Some processors are slow at masked stores, so it blends.
void blendIntoRow(ir::Pointer base, uint32_t offset, ir::Value value, ir::Run run = {});

inline ir::Mask hasAny(ir::UInt word, uint32_t bits) {
    return (word & bits) != 0U;
}

} // namespace extrema::rays
