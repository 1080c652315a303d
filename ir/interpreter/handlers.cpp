// The interpreter's handlers. This is compiled once for each instruction set, with EXTREMA_FIND_HANDLER naming the
// entry. The loops have fixed lengths, for the compiler to vectorise.

#include "ir/interpreter/lanewise.hpp"
#include "ir/interpreter/step.hpp"

#if defined(__AVX512F__)
#include <immintrin.h>
#elif defined(__aarch64__)
#include <arm_neon.h>
#endif

// A loop that is unrolled first is vectorised less well.
#if defined(__clang__)
#define EXTREMA_VECTORIZE _Pragma("clang loop unroll(disable)")
#else
#define EXTREMA_VECTORIZE _Pragma("GCC unroll 4")
#endif

namespace extrema::ir {
namespace {

#if defined(__AVX512F__)
constexpr size_t registerBytes = 64;
#elif defined(__AVX2__)
constexpr size_t registerBytes = 32;
#else
constexpr size_t registerBytes = 16;
#endif

/// Copies whole registers. memcpy may use narrower ones, and the next step's load would then wait for its stores.
template <size_t bytes>
[[gnu::always_inline]] inline void copyRegisters(void* destination, const void* source) {
    using Register [[gnu::vector_size(registerBytes), gnu::may_alias, gnu::aligned(1)]] = uint32_t;
    for (size_t i = 0; i < bytes / registerBytes; ++i)
        static_cast<Register*>(destination)[i] = static_cast<const Register*>(source)[i];
}

/// Whole slots are moved in and out by value, so that a result may share the slot of an operand.
template <class Element, uint32_t count>
struct Lanes {
    Element lane[count];

    Lanes() = default;
    [[gnu::always_inline]] Lanes(const std::byte* frame, uint32_t slot) {
        copyRegisters<sizeof lane>(lane, frame + slot);
    }

    [[gnu::always_inline]] const Step* finish(const Step* step, std::byte* frame) const {
        copyRegisters<sizeof lane>(frame + step->result, lane);
        return step + 1;
    }
};

template <class Element>
[[gnu::always_inline]] inline Element read(const void* address, size_t index = 0) {
    Element value;
    __builtin_memcpy(&value, static_cast<const std::byte*>(address) + index * sizeof value, sizeof value);
    return value;
}

template <class Element>
[[gnu::always_inline]] inline Element operand(const Step* step, const std::byte* frame, uint32_t index,
                                              size_t lane = 0) {
    return read<Element>(frame + step->operands[index], lane);
}

template <class Element, uint32_t lanes>
[[gnu::always_inline]] inline const Step* broadcast(const Step* step, std::byte* frame, Element value) {
    Lanes<Element, lanes> result;
    for (Element& lane : result.lane)
        lane = value;
    return result.finish(step, frame);
}

template <class Meaning, class Result, class A, class B = void, class C = void>
const Step* applyLanewise(const Step* step, std::byte* frame) {
    constexpr uint32_t count = sizeof(Result) == 2 ? 2 * stepLanes : stepLanes;
    const std::byte* a = frame + step->operands[0];
    [[maybe_unused]] const std::byte* b = frame + step->operands[1];
    [[maybe_unused]] const std::byte* c = frame + step->operands[2];
    Lanes<Result, count> result;
    EXTREMA_VECTORIZE
    for (size_t i = 0; i < count; ++i) {
        if constexpr (std::is_void_v<B>)
            result.lane[i] = Meaning{}(read<A>(a, i));
        else if constexpr (std::is_void_v<C>)
            result.lane[i] = Meaning{}(read<A>(a, i), read<B>(b, i));
        else
            result.lane[i] = Meaning{}(read<A>(a, i), read<B>(b, i), read<C>(c, i));
    }
    return result.finish(step, frame);
}

template <class Meaning, class Result, class... Operands>
Handler lanewiseHandler(Result (Meaning::* /*call*/)(Operands...) const) {
    return applyLanewise<Meaning, Result, Operands...>;
}

const Step* pickBytes(const Step* step, std::byte* frame) {
#if defined(__AVX512F__)
    const __m512i picks = _mm512_or_si512(_mm512_set1_epi32(static_cast<int>(step->immediate & 0x83838383)),
                                          _mm512_set4_epi32(0x0c0c0c0c, 0x08080808, 0x04040404, 0));
    _mm512_storeu_si512(frame + step->result,
                        _mm512_shuffle_epi8(_mm512_loadu_si512(frame + step->operands[0]), picks));
    return step + 1;
#elif defined(__aarch64__)
    const uint32x4_t firstBytes{0, 0x04040404, 0x08080808, 0x0c0c0c0c};
    const uint8x16_t picks = vreinterpretq_u8_u32(firstBytes | static_cast<uint32_t>(step->immediate & 0x83838383));
    Lanes<uint8x16_t, stepLanes / 4> result(frame, step->operands[0]);
    for (uint8x16_t& part : result.lane)
        part = vqtbl1q_u8(part, picks);
    return result.finish(step, frame);
#else
    const Lanes<uint32_t, stepLanes> words(frame, step->operands[0]);
    Lanes<uint32_t, stepLanes> result{};
    for (uint32_t byte = 0; byte < 4; ++byte) {
        const auto pick = static_cast<uint32_t>(step->immediate >> (8 * byte));
        const uint32_t kept = (pick & 0x80) != 0 ? 0 : 0xff;
        for (uint32_t i = 0; i < stepLanes; ++i)
            result.lane[i] |= ((words.lane[i] >> (8 * (pick & 3))) & kept) << (8 * byte);
    }
    return result.finish(step, frame);
#endif
}

template <uint32_t lanes>
[[gnu::always_inline]] inline uint32_t maskBits(const std::byte* mask) {
    uint32_t bits = 0;
#if defined(__AVX512F__)
    for (size_t i = 0; i < lanes; i += 16)
        bits |= uint32_t{_mm512_movepi32_mask(_mm512_loadu_si512(mask + 4 * i))} << i;
#else
    for (size_t i = 0; i < lanes; ++i)
        bits |= read<uint32_t>(mask + 4 * i) & (1U << i);
#endif
    return bits;
}

#if defined(__aarch64__)
/// TBL and TBX look bytes up in 16 words at a time, and pass over an index that is beyond them.
template <uint32_t lanes>
const Step* shuffleByTable(const Step* step, std::byte* frame) {
    constexpr uint32_t tablesPerOperand = lanes / 16;
    uint8x16_t indices[lanes / 4];
    for (uint32_t part = 0; part < lanes / 4; ++part)
        indices[part] = vreinterpretq_u8_u32(
            (operand<uint32x4_t>(step, frame, 2, part) & (2 * lanes - 1)) * 0x04040404 + 0x03020100);
    Lanes<uint8x16_t, lanes / 4> result;
    for (size_t each = 0; each < 2 * tablesPerOperand; ++each) {
        const std::byte* words = frame + step->operands[each / tablesPerOperand] + each % tablesPerOperand * 64;
        const uint8x16x4_t table = vld1q_u8_x4(reinterpret_cast<const uint8_t*>(words));
        for (uint32_t part = 0; part < lanes / 4; ++part)
            result.lane[part] =
                each == 0 ? vqtbl4q_u8(table, indices[part])
                          : vqtbx4q_u8(result.lane[part], table, indices[part] ^ static_cast<uint8_t>(64 * each));
    }
    return result.finish(step, frame);
}
#endif

/// The handlers that depend on the size of a value's lanes: `Word` is uint32_t or uint64_t.
template <class Word, uint32_t lanes>
struct Values {
    using Slot = Lanes<Word, lanes>;

    static const Step* constant(const Step* step, std::byte* frame) {
        return broadcast<Word, lanes>(step, frame, static_cast<Word>(step->immediate));
    }

    static const Step* copy(const Step* step, std::byte* frame) {
        return Slot(frame, step->operands[0]).finish(step, frame);
    }

    static const Step* readLane(const Step* step, std::byte* frame) {
        return broadcast<Word, lanes>(step, frame,
                                      operand<Word>(step, frame, 0, operand<uint32_t>(step, frame, 1) % lanes));
    }

    static const Step* shuffle(const Step* step, std::byte* frame) {
#if defined(__AVX512F__)
        if constexpr (sizeof(Slot) == 64) {
            const auto slot = [&](uint32_t index) { return _mm512_loadu_si512(frame + step->operands[index]); };
            _mm512_storeu_si512(frame + step->result, _mm512_permutex2var_epi32(slot(0), slot(2), slot(1)));
            return step + 1;
        }
#elif defined(__aarch64__)
        if constexpr (sizeof(Word) == 4)
            return shuffleByTable<lanes>(step, frame);
#endif
        Slot result;
        for (uint32_t i = 0; i < lanes; ++i) {
            const auto index = operand<uint32_t>(step, frame, 2, i);
            result.lane[i] = operand<Word>(step, frame, index / lanes % 2, index % lanes);
        }
        return result.finish(step, frame);
    }
};

[[gnu::always_inline]] inline std::byte* address(const Step* step, const std::byte* frame, uint32_t lane) {
    const auto offset = static_cast<uint64_t>(int64_t{operand<int32_t>(step, frame, 1, lane)});
    return reinterpret_cast<std::byte*>(operand<uint64_t>(step, frame, 0, lane) + offset);
}

template <class Word>
Word combine(AtomicOp op, Word old, Word value, Word comparator) {
    using Signed = std::make_signed_t<Word>;
    using Real = std::conditional_t<sizeof(Word) == 4, float, double>;
    const auto oldReal = __builtin_bit_cast(Real, old);
    const auto real = __builtin_bit_cast(Real, value);
    switch (op) {
    case AtomicOp::Add: return old + value;
    case AtomicOp::And: return old & value;
    case AtomicOp::Or: return old | value;
    case AtomicOp::Xor: return old ^ value;
    case AtomicOp::MinS: return static_cast<Signed>(value) < static_cast<Signed>(old) ? value : old;
    case AtomicOp::MinU: return value < old ? value : old;
    case AtomicOp::MaxS: return static_cast<Signed>(value) > static_cast<Signed>(old) ? value : old;
    case AtomicOp::MaxU: return value > old ? value : old;
    case AtomicOp::Exchange: return value;
    case AtomicOp::CompareExchange: return old == comparator ? value : old;
    case AtomicOp::FAdd: return __builtin_bit_cast(Word, oldReal + real);
    case AtomicOp::FMin: return real < oldReal || __builtin_isnan(oldReal) ? value : old;
    case AtomicOp::FMax: return real > oldReal || __builtin_isnan(oldReal) ? value : old;
    }
    return old;
}

/// Accesses of `Element`s in memory, which are `Word`s in a slot.
template <class Element, class Word, uint32_t lanes>
struct Accesses {
    using Slot = Lanes<Word, lanes>;

    static uint32_t selected(const Step* step, const std::byte* frame) {
        return maskBits<lanes>(frame + step->operands[2]);
    }

    static void write(std::byte* target, Word value) {
        const auto element = static_cast<Element>(value);
        __builtin_memcpy(target, &element, sizeof element);
    }

    static const Step* loadUniform(const Step* step, std::byte* frame) {
        const bool enabled = operand<Boolean>(step, frame, 2) != 0;
        return broadcast<Word, lanes>(step, frame, enabled ? read<Element>(address(step, frame, 0)) : 0);
    }

    static const Step* loadUniformCoherent(const Step* step, std::byte* frame) {
        const auto* source = reinterpret_cast<const Element*>(address(step, frame, 0));
        const bool enabled = operand<Boolean>(step, frame, 2) != 0;
        return broadcast<Word, lanes>(step, frame, enabled ? __atomic_load_n(source, __ATOMIC_RELAXED) : 0);
    }

    static const Step* storeUniform(const Step* step, std::byte* frame) {
        if (operand<Boolean>(step, frame, 2) != 0)
            write(address(step, frame, 0), operand<Word>(step, frame, 3));
        return step + 1;
    }

    static const Step* gather(const Step* step, std::byte* frame) {
        Slot result{};
        for (uint32_t rest = selected(step, frame); rest != 0; rest &= rest - 1) {
            const auto lane = static_cast<uint32_t>(__builtin_ctz(rest));
            result.lane[lane] = read<Element>(address(step, frame, lane));
        }
        return result.finish(step, frame);
    }

    static const Step* scatter(const Step* step, std::byte* frame) {
        for (uint32_t rest = selected(step, frame); rest != 0; rest &= rest - 1) {
            const auto lane = static_cast<uint32_t>(__builtin_ctz(rest));
            write(address(step, frame, lane), operand<Word>(step, frame, 3, lane));
        }
        return step + 1;
    }

    /// The lanes of the run that its mask selects, and where lane 0 would be.
    static uint32_t runLanes(const Step* step, const std::byte* frame, uintptr_t& origin) {
        const uint64_t first = step->immediate & 0xff;
        origin = reinterpret_cast<uintptr_t>(address(step, frame, 0)) - first * sizeof(Element);
        return selected(step, frame) & static_cast<uint32_t>(((uint64_t{1} << (step->immediate >> 8)) - 1) << first);
    }

    static const Step* loadRun(const Step* step, std::byte* frame) {
        uintptr_t origin = 0;
        uint32_t rest = runLanes(step, frame, origin);
#if defined(__AVX512F__)
        if constexpr (sizeof(Element) * lanes == 64 && sizeof(Slot) == 64) {
            const __m512i into = _mm512_loadu_si512(frame + step->operands[3]);
            _mm512_storeu_si512(frame + step->result, _mm512_mask_loadu_epi32(into, static_cast<__mmask16>(rest),
                                                                              reinterpret_cast<const void*>(origin)));
            return step + 1;
        }
#endif
        Slot result(frame, step->operands[3]);
        for (; rest != 0; rest &= rest - 1) {
            const auto lane = static_cast<uint32_t>(__builtin_ctz(rest));
            result.lane[lane] = read<Element>(reinterpret_cast<const void*>(origin + lane * sizeof(Element)));
        }
        return result.finish(step, frame);
    }

    static const Step* storeRun(const Step* step, std::byte* frame) {
        uintptr_t origin = 0;
        uint32_t rest = runLanes(step, frame, origin);
#if defined(__AVX512F__)
        if constexpr (sizeof(Element) * lanes == 64 && sizeof(Slot) == 64) {
            _mm512_mask_storeu_epi32(reinterpret_cast<void*>(origin), static_cast<__mmask16>(rest),
                                     _mm512_loadu_si512(frame + step->operands[3]));
            return step + 1;
        }
#endif
        for (; rest != 0; rest &= rest - 1) {
            const auto lane = static_cast<uint32_t>(__builtin_ctz(rest));
            write(reinterpret_cast<std::byte*>(origin + lane * sizeof(Element)), operand<Word>(step, frame, 3, lane));
        }
        return step + 1;
    }

    static const Step* atomic(const Step* step, std::byte* frame) {
        Slot result{};
        for (uint32_t rest = selected(step, frame); rest != 0; rest &= rest - 1) {
            const auto lane = static_cast<uint32_t>(__builtin_ctz(rest));
            auto* target = reinterpret_cast<Word*>(address(step, frame, lane));
            Word old = __atomic_load_n(target, __ATOMIC_RELAXED);
            Word updated = 0;
            do {
                updated = combine(static_cast<AtomicOp>(step->immediate), old, operand<Word>(step, frame, 3, lane),
                                  operand<Word>(step, frame, 4, lane));
            } while (!__atomic_compare_exchange_n(target, &old, updated, true, __ATOMIC_SEQ_CST, __ATOMIC_RELAXED));
            result.lane[lane] = old;
        }
        return result.finish(step, frame);
    }

    static Handler find(const HandlerRequest& request) {
        const bool isCoherent = request.instruction->memory == Memory::Coherent;
        switch (request.instruction->op) {
        case Op::Load: return !request.uniform ? gather : isCoherent ? loadUniformCoherent : loadUniform;
        case Op::Store: return request.uniform ? storeUniform : scatter;
        case Op::LoadRun: return loadRun;
        case Op::StoreRun: return storeRun;
        default: return atomic;
        }
    }
};

[[gnu::always_inline]] inline FrameHeader& header(std::byte* frame) {
    return *reinterpret_cast<FrameHeader*>(frame);
}

[[gnu::always_inline]] inline const Step* jump(const Step* step, bool taken) {
    return taken ? step + static_cast<int64_t>(step->immediate) : step + 1;
}

template <uint32_t lanes>
struct Others {
    template <bool isBool>
    static const Step* laneConstant(const Step* step, std::byte* frame) {
        Lanes<uint32_t, lanes> result(reinterpret_cast<const std::byte*>(step->immediate), 0);
        for (uint32_t i = 0; isBool && i < lanes; ++i)
            result.lane[i] = 0 - result.lane[i];
        return result.finish(step, frame);
    }

    static const Step* arguments(const Step* step, std::byte* frame) {
        return broadcast<uint64_t, lanes>(step, frame, reinterpret_cast<uintptr_t>(header(frame).arguments));
    }

    static const Step* instance(const Step* step, std::byte* frame) {
        return broadcast<uint32_t, lanes>(step, frame, header(frame).instance);
    }

    static const Step* scratch(const Step* step, std::byte* frame) {
        return broadcast<uint64_t, lanes>(step, frame,
                                          reinterpret_cast<uintptr_t>(frame) + sizeof(FrameHeader) + step->immediate);
    }

    static const Step* maskToBits(const Step* step, std::byte* frame) {
        return broadcast<uint32_t, lanes>(step, frame, maskBits<lanes>(frame + step->operands[0]));
    }

    static const Step* bitsToMask(const Step* step, std::byte* frame) {
        const auto bits = operand<uint32_t>(step, frame, 0);
        Lanes<Boolean, lanes> result;
        for (uint32_t i = 0; i < lanes; ++i)
            result.lane[i] = boolean((bits & (1U << i)) != 0);
        return result.finish(step, frame);
    }

    static const Step* compress(const Step* step, std::byte* frame) {
        Lanes<uint32_t, lanes> result{};
        uint32_t count = 0;
        for (uint32_t rest = maskBits<lanes>(frame + step->operands[1]); rest != 0; rest &= rest - 1)
            result.lane[count++] = operand<uint32_t>(step, frame, 0, static_cast<size_t>(__builtin_ctz(rest)));
        return result.finish(step, frame);
    }

    static const Step* callHost(const Step* step, std::byte* frame) {
        const uint64_t result = reinterpret_cast<HostFunction>(step->immediate)(
            operand<uint64_t>(step, frame, 0), operand<uint64_t>(step, frame, 1), operand<uint64_t>(step, frame, 2));
        return broadcast<uint64_t, lanes>(step, frame, result);
    }
};

Handler findControl(Op op) {
    switch (op) {
    case Op::If:
        return [](const Step* step, std::byte* frame) { return jump(step, operand<Boolean>(step, frame, 0) == 0); };
    case Op::Break:
        return [](const Step* step, std::byte* frame) { return jump(step, operand<Boolean>(step, frame, 0) != 0); };
    case Op::Else:
    case Op::End: return [](const Step* step, std::byte* /*frame*/) { return jump(step, true); };
    case Op::Fence:
        return [](const Step* step, std::byte* /*frame*/) {
            __atomic_thread_fence(__ATOMIC_SEQ_CST);
            return step + 1;
        };
    case Op::Barrier:
        return [](const Step* step, std::byte* frame) -> const Step* {
            header(frame).resume = step + 1;
            return nullptr;
        };
    case Op::Abandon:
        return [](const Step* /*step*/, std::byte* frame) -> const Step* {
            header(frame).abandoned = true;
            return nullptr;
        };
    default: return nullptr;
    }
}

template <uint32_t lanes>
Handler findForLanes(const HandlerRequest& request) {
    const Instruction& instruction = *request.instruction;
    const bool wide = byteSize(instruction.type != Type::Void ? instruction.type : request.operandType) == 8;
    using Narrow = Values<uint32_t, lanes>;
    using Wide = Values<uint64_t, lanes>;
    using Other = Others<lanes>;
    switch (instruction.op) {
    case Op::Constant: return wide ? Wide::constant : Narrow::constant;
    case Op::LaneConstant:
        if (instruction.type == Type::Bool)
            return Other::template laneConstant<true>;
        return Other::template laneConstant<false>;
    case Op::Arguments: return Other::arguments;
    case Op::Instance: return Other::instance;
    case Op::Scratch: return Other::scratch;
    case Op::Shuffle: return wide ? Wide::shuffle : Narrow::shuffle;
    case Op::Compress: return Other::compress;
    case Op::ReadLane: return wide ? Wide::readLane : Narrow::readLane;
    case Op::MaskToBits: return Other::maskToBits;
    case Op::BitsToMask: return Other::bitsToMask;
    case Op::LoadVariable:
    case Op::StoreVariable: return wide ? Wide::copy : Narrow::copy;
    case Op::Load:
    case Op::Store:
    case Op::LoadRun:
    case Op::StoreRun:
    case Op::Atomic:
        return wide                     ? Accesses<uint64_t, uint64_t, lanes>::find(request)
               : instruction.bytes == 1 ? Accesses<uint8_t, uint32_t, lanes>::find(request)
               : instruction.bytes == 2 ? Accesses<uint16_t, uint32_t, lanes>::find(request)
                                        : Accesses<uint32_t, uint32_t, lanes>::find(request);
    case Op::CallHost: return Other::callHost;
    default: return findControl(instruction.op);
    }
}

} // namespace

Handler EXTREMA_FIND_HANDLER(const HandlerRequest& request) {
    const Instruction& instruction = *request.instruction;
    if (instruction.op == Op::PickBytes)
        return pickBytes;
    if (opTable[static_cast<size_t>(instruction.op)].kind == Kind::Lanewise)
        return visitLanewise(instruction.op, request.operandType, instruction.type,
                             [](auto meaning) { return lanewiseHandler(&decltype(meaning)::operator()); });
    return request.lanes == defaultLanes ? findForLanes<defaultLanes>(request) : findForLanes<maxLanes>(request);
}

} // namespace extrema::ir
