#pragma once

#include <cstddef>
#include <cstdint>
#include <memory>
#include <new>
#include <type_traits>
#include <utility>
#include <vector>

namespace extrema {

template <class Number>
constexpr Number divideRoundingUp(Number value, std::type_identity_t<Number> divisor) {
    return (value + divisor - 1) / divisor;
}

template <class Number>
constexpr Number alignUp(Number value, std::type_identity_t<Number> alignment) {
    return divideRoundingUp(value, alignment) * alignment;
}

/// Uninitialised memory that starts on a cache line.
class AlignedBytes {
public:
    AlignedBytes() = default;
    explicit AlignedBytes(size_t size) : data_(static_cast<std::byte*>(::operator new(size, alignment))), size_(size) {}

    std::byte* data() const { return data_.get(); }
    size_t size() const { return size_; }

    /// Makes room for `size` bytes. The contents are not kept.
    std::byte* reserve(size_t size) {
        if (size > size_)
            *this = AlignedBytes(size);
        return data();
    }

private:
    static constexpr std::align_val_t alignment{64};
    struct Free {
        void operator()(std::byte* data) const { ::operator delete(data, alignment); }
    };
    std::unique_ptr<std::byte, Free> data_;
    size_t size_ = 0;
};

/// Hands out memory that is given back all at once. It runs no destructors.
class Arena {
public:
    explicit Arena(size_t chunkSize = size_t{64} << 10) : chunkSize_(chunkSize) {}

    /// `alignment` is a power of two, at most 64.
    void* allocate(size_t size, size_t alignment) {
        const size_t start = (offset_ + alignment - 1) & ~(alignment - 1);
        if (start + size > limit_)
            return allocateInNextChunk(size);
        offset_ = start + size;
        return current_ + start;
    }

    template <class Object, class... Arguments>
    Object* make(Arguments&&... arguments) {
        static_assert(std::is_trivially_destructible_v<Object>);
        return new (allocate(sizeof(Object), alignof(Object))) Object(std::forward<Arguments>(arguments)...);
    }

    /// Keeps the chunks for reuse.
    void reset();

    size_t bytesInUse() const { return retired_ + offset_; }

private:
    void* allocateInNextChunk(size_t size);

    size_t chunkSize_;
    std::vector<AlignedBytes> chunks_;
    size_t nextChunk_ = 0;
    std::byte* current_ = nullptr;
    size_t offset_ = 0;
    size_t limit_ = 0;
    size_t retired_ = 0;
};

} // namespace extrema
