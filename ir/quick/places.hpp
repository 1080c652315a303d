// Where values are while quick code is generated. Each has a home in memory, and registers are a cache of those homes
// that is emptied at every label, so a branch needs no moves. This is the bookkeeping; each target derives from it, and
// adds the instructions that fetch a value into a register.
#pragma once

#include <array>
#include <vector>

#include "ir/passes/lifetimes.hpp"
#include "ir/quick/code_buffer.hpp"

namespace extrema::ir::quick {

constexpr uint32_t allLanes = (1U << defaultLanes) - 1;

/// Where 16 lanes take several registers, a Vector is a group of them, named by the first. A target has one of the last
/// two files, or neither: masks, or single vector registers that hold a uniform value in each of their lanes.
enum class File : uint8_t { General, Vector, Mask, Splat = Mask };

/// What a value's home holds.
enum class Form : uint8_t {
    Scalar,   ///< One element, for all lanes.
    Bits,     ///< A Bool, in 16 bits. In a general register, the others are undefined.
    Vector,   ///< A word for each lane. Without mask registers, a Bool may be one, of all ones or zeros.
    Wide,     ///< 64 bits for each lane. It is never in a vector register.
    Constant, ///< A Scalar or Bits that the generator knows. It gets a home in the pool if it needs one.
    Scratch,  ///< The address of its home.
};

struct RegisterPlan {
    Register frameBase;
    Register poolBase;
    std::array<uint32_t, 3> usable; ///< By file, a bit for each register that may hold a value.
    uint32_t constantWords;         ///< How many times the pool repeats a word that is to fill a register.
};

class Places {
public:
    Places(const Places&) = delete;
    Places& operator=(const Places&) = delete;

    /// The registers that are asked for between these two stay as they are until the second.
    void beginInstruction(uint32_t index);
    void endInstruction();

    // Operands.

    bool isIn(File file, Value value) const { return at(value).registers[static_cast<size_t>(file)] != noRegister; }
    Form form(Value value) const { return at(value).form; }
    uint64_t constant(Value value) const { return at(value).constant; }
    bool diesHere(Value value) const { return lifetimes_.lastUse(lifetimes_.owner(value)) == index_; }

    /// The value in memory, in its own form.
    Address home(Value value);

    // The result.

    Register define(File file);
    /// The register of an operand that dies here. The operand cannot be asked for again.
    Register defineOver(File file, Value operand);
    /// For a result that is written straight to its home.
    Address defineInMemory(Form form);
    /// For a result that is in memory which outlives it.
    void defineAt(Form form, Address where);
    void defineConstant(uint64_t bits);

    /// Empties the registers, at a label. What lives across one was stored when it was defined.
    void forget();
    /// Empties the registers before a call.
    void storeAndForget();

    Address inFrame(size_t offset) const { return {plan_.frameBase, static_cast<int32_t>(offset)}; }
    bool isInFrame(Address address) const { return address.base == plan_.frameBase; }
    Address allocate(Form form);
    Address addToPool(const void* data, uint32_t bytes);
    Address repeatInPool(uint32_t word);
    /// Words in which each lane has its own bit set.
    Address laneBits();

    uint32_t frameBytes() const { return frameBytes_; }
    std::vector<std::byte> takePool() { return std::move(pool_); }

protected:
    struct Place {
        Form form = Form::Scalar;
        std::array<Register, 3> registers{noRegister, noRegister, noRegister};
        bool isStored = false;
        bool ownsHome = false;
        Register homeBase = noRegister;
        int32_t homeOffset = 0;
        uint64_t constant = 0;
    };

    Places(const Function& function, const Lifetimes& lifetimes, const RegisterPlan& plan);
    ~Places() = default;

    /// Emits the store of a register. Only a general one can be `wide`.
    virtual void spill(Address home, File file, Register source, bool wide) = 0;

    const Place& at(Value value) const { return places_[lifetimes_.owner(value)]; }
    Type typeOf(Value value) const { return function_[value].type; }

    /// The register that holds the value, or noRegister.
    Register find(File file, Value value) {
        const Register number = at(value).registers[static_cast<size_t>(file)];
        if (number != noRegister)
            files_[static_cast<size_t>(file)].lastUsed[number] = index_;
        return number;
    }

    /// A register for the value, which the caller fills.
    Register take(File file, Value value) { return takeFor(file, lifetimes_.owner(value)); }

private:
    struct RegisterFile {
        uint32_t usable = 0;
        uint32_t free = 0;
        std::array<uint32_t, 32> holds{};
        std::array<uint32_t, 32> lastUsed{};
    };

    Register takeFor(File file, uint32_t value);
    void release(File file, Register number);
    void store(uint32_t value);
    static void setHome(Place& place, Address where);
    void kill(uint32_t value);

    const Function& function_;
    const Lifetimes& lifetimes_;
    RegisterPlan plan_;
    std::vector<Place> places_;
    std::array<RegisterFile, 3> files_;
    uint32_t index_ = 0;
    uint32_t nextLabel_ = 0;
    uint32_t frameBytes_;
    std::array<std::vector<int32_t>, 3> freeSlots_;
    std::vector<std::byte> pool_;
    Address laneBits_;
};

} // namespace extrema::ir::quick
