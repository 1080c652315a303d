// Where values are while quick code is generated. Each has a home in memory, and registers are a cache of those homes
// that is emptied at every label, so a branch needs no moves.
#pragma once

#include <array>
#include <optional>
#include <vector>

#include "ir/passes/lifetimes.hpp"
#include "ir/quick/encoder.hpp"

namespace extrema::ir::quick {

// Registers with a fixed job. Rax, Rcx and the temporaries hold nothing from one IR instruction to the next.
constexpr Register frameBase = Rbx;
constexpr Register poolBase = Rbp;
constexpr Register workCount = R15;
constexpr Register firstTemporary = 0;
constexpr Register secondTemporary = 2;
constexpr Register temporaryMask = 1;

constexpr uint32_t allLanes = (1U << defaultLanes) - 1;

enum class File : uint8_t { General, Vector, Mask };

/// What a value's home holds.
enum class Form : uint8_t {
    Scalar,   ///< One element, for all lanes.
    Bits,     ///< A Bool, in 16 bits. In a general register, the others are undefined.
    Vector,   ///< A word for each lane. With AVX2, a Bool may be one, of all ones or zeros.
    Wide,     ///< 64 bits for each lane. It is never in a vector register.
    Constant, ///< A Scalar or Bits that the generator knows. It gets a home in the pool if it needs one.
    Scratch,  ///< The address of its home.
};

class Places {
public:
    Places(const Function& function, const Lifetimes& lifetimes, Encoder& encoder);

    /// The registers that are asked for between these two stay as they are until the second.
    void beginInstruction(uint32_t index);
    void endInstruction();

    // Operands. Only a uniform value or a Bool can be in a general register. With AVX2, fetching a Bool there
    // changes the flags, and a Bool is in a vector register in place of a mask.

    Register general(Value value);
    Register vector(Value value);
    Register mask(Value value);
    bool isIn(File file, Value value) const { return at(value).registers[static_cast<size_t>(file)] != noRegister; }
    Form form(Value value) const { return at(value).form; }
    uint64_t constant(Value value) const { return at(value).constant; }

    /// The value in memory, in its own form.
    Operand home(Value value);
    /// A register that holds the value already, or else its home.
    Operand vectorOperand(Value value, bool mayBroadcast = true);

    // The result.

    Register define(File file);
    /// A register for the result that starts with an operand in it.
    Register defineFrom(File file, Value operand);
    /// For a result that is written straight to its home.
    Operand defineInMemory(Form form);
    /// For a result that is in memory which outlives it.
    void defineAt(Form form, Operand where);
    void defineConstant(uint64_t bits);

    /// Empties the registers, at a label. What lives across one was stored when it was defined.
    void forget();
    /// Empties the registers before a call.
    void storeAndForget();

    Operand allocate(Form form);
    Operand addToPool(const void* data, uint32_t bytes);
    Operand broadcastFromPool(uint32_t word);

    uint32_t frameBytes() const { return frameBytes_; }
    const std::vector<std::byte>& pool() const { return pool_; }

private:
    struct Place {
        Form form = Form::Scalar;
        std::array<Register, 3> registers{noRegister, noRegister, noRegister};
        bool isStored = false;
        bool ownsHome = false;
        Register homeBase = noRegister;
        int32_t homeOffset = 0;
        uint64_t constant = 0;
    };
    struct RegisterFile {
        uint32_t usable = 0;
        uint32_t free = 0;
        std::array<uint32_t, 32> holds{};
        std::array<uint32_t, 32> lastUsed{};
    };

    const Place& at(Value value) const { return places_[lifetimes_.owner(value)]; }
    bool isWide(uint32_t value) const { return byteSize(function_.code[value].type) == 8; }
    void expandBits(Register target, Register bits);
    void collectBits(Register target, Register source);
    Register find(File file, uint32_t value);
    Register take(File file, uint32_t value);
    void release(File file, Register number);
    void store(uint32_t value);
    void setHome(Place& place, Operand where);
    void kill(uint32_t value);

    const Function& function_;
    const Lifetimes& lifetimes_;
    Encoder& encoder_;
    std::vector<Place> places_;
    std::array<RegisterFile, 3> files_;
    uint32_t index_ = 0;
    uint32_t nextLabel_ = 0;
    uint32_t frameBytes_;
    std::array<std::vector<int32_t>, 3> freeSlots_;
    std::vector<std::byte> pool_;
    std::optional<Operand> laneBits_;
};

} // namespace extrema::ir::quick
