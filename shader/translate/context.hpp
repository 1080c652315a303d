// The state of one translation, which the translators of all instructions share.
#pragma once

#include <map>
#include <utility>

#include "shader/imports.hpp"
#include "shader/shader.hpp"
#include "shader/spirv/module.hpp"
#include "shader/spirv/type.hpp"
#include "shader/translate/flow.hpp"

namespace extrema::shader {

/// The scalars of a value. A module can claim any type for any id, so each access is checked.
class Values {
public:
    Values() = default;
    Values(ir::Value* data, uint32_t size) : data_(data), size_(size) {}

    uint32_t size() const { return size_; }
    ir::Value* begin() const { return data_; }
    ir::Value* end() const { return data_ + size_; }

    ir::Value& operator[](uint32_t index) const {
        require(index < size_, "a value has too few components");
        return data_[index];
    }

    Values slice(uint32_t first, uint32_t count) const {
        require(first <= size_ && count <= size_ - first, "a value has too few components");
        return {data_ + first, count};
    }

    void copyFrom(Values other) const;

private:
    ir::Value* data_ = nullptr;
    uint32_t size_ = 0;
};

class Instrumentation;
struct Pointer;
struct Variable;

/// What an id stands for.
struct Object {
    enum class Kind : uint8_t { Type, Value, Zero, Pointer };

    Kind kind = Kind::Value;
    const Type* type = nullptr;
    Values values; ///< Made on demand for a Zero, which may be huge, and for a Pointer.
    const Pointer* pointer = nullptr;
    bool isUndefined = false; ///< Of a Zero that stands for an OpUndef.
};

/// The result of an import that never changes, for reuse in the scope that called it.
struct Remembered {
    ir::Value value;
    Scope scope;
};

class Context {
public:
    Context(const Source& input, Translation& output, Instruction& reading);
    ~Context();

    const Source& source;
    Translation& translation;
    Interface& interface;
    Instruction& current;
    Arena arena;
    Module module;
    ir::Builder builder;
    Flow flow;

    ir::Pointer resources;
    ir::Pointer sharedMemory;
    ir::Pointer tables;
    ir::Pointer matrixScratch;    ///< Absent until a product of cooperative matrices needs it.
    bool hasSharedBlocks = false; ///< Whether shared memory has an explicit layout.

    /// By width, 32 and 64 bits: whether products and sums may fuse where no decoration decides.
    std::array<bool, 2> contractsByDefault{true, true};

    /// Whether the module asks for signed zeros, infinities and NaN to be kept, so that shortcuts are off.
    bool preservesSpecialValues = false;

    /// How a stage with workgroups makes quads for derivatives: see shader/memory/square_quads.hpp.
    enum class Quads : uint8_t { None, Linear, Square } quads = Quads::None;

    struct SourceLine {
        uint32_t file = 0;
        uint32_t line = 0;
    } sourceLine;

    /// Such as "blur.comp:31" or "line 31". Empty if the module does not say.
    std::string describeSourceLine() const;

    /// Whether the shader has loaded an image or a sampler from a descriptor that need be valid only where it is used.
    bool hasOptionalImages = false;

    struct Rays {
        ir::Pointer frame;                       ///< Absent outside a ray tracing pipeline.
        std::map<uint32_t, ir::Pointer> queries; ///< The state of each variable's ray queries, by its id.
        std::vector<uint32_t> attributes;        ///< The ids of the entry point's variables.
        std::vector<uint32_t> incoming;
        std::vector<uint32_t> passedOn; ///< The variables that a call may have changed.
    } rays;

    // For reports.
    std::unique_ptr<Instrumentation> checks; ///< Null unless a check is on.
    std::map<std::pair<const uint32_t*, std::string_view>, uint32_t> siteOfInstruction;
    std::map<uint32_t, const Variable*> imageSources;

    bool isStage(VkShaderStageFlags stages) const { return (interface.stage & stages) != 0; }

    /// Counts work against the limit on a shader's size.
    void charge(uint64_t scalars);

    template <class Element>
    std::span<Element> allocateArray(uint32_t count) {
        charge(uint64_t{count} * divideRoundingUp(sizeof(Element), 8));
        auto* elements = static_cast<Element*>(arena.allocate(sizeof(Element) * count, alignof(Element)));
        std::uninitialized_value_construct_n(elements, count);
        return {elements, count};
    }

    Values allocate(uint32_t count) { return {allocateArray<ir::Value>(count).data(), count}; }
    std::span<Cell> allocateCells(const Type& type);
    Values zeros(const Type& type);

    bool isDefined(uint32_t id) const { return id < objects_.size() && objects_[id] != nullptr; }
    const Type& type(uint32_t id) const;
    const Object& object(uint32_t id) const;
    const Type& typeOf(uint32_t id) const { return *object(id).type; }
    Values values(uint32_t id);
    ir::Value scalar(uint32_t id) { return values(id)[0]; }
    Pointer pointer(uint32_t id);

    /// An integer of any width, as a word.
    ir::UInt word(uint32_t id);
    uint32_t constant(uint32_t id);
    std::optional<uint64_t> constantBits(ir::Value value) const { return builder.constantBits(value); }

    void define(uint32_t id, const Object& object);

    // These define the result of an instruction.
    Values defineResult(Instruction instruction);
    void defineResult(Instruction instruction, Values values);
    void defineResult(Instruction instruction, std::initializer_list<ir::Value> values);
    void defineResult(Instruction instruction, const Pointer& pointer);

    ir::UInt systemValue(SystemValue value, uint32_t component = 0);
    ir::UInt loadInput(uint32_t slot, ir::UInt vertex);
    ir::Mask isHelper();

    /// A product that is marked so is never fused into a later sum.
    void markRounded(ir::Value product);
    bool isRounded(ir::Value product) const { return product.id < rounded_.size() && rounded_[product.id]; }

private:
    ir::UInt remember(Remembered& memory, Import import, uint64_t detail);

    std::vector<Object*> objects_;
    std::vector<bool> rounded_;
    std::array<std::array<Remembered, 4>, 32> systemValues_{};
    std::array<Remembered, slot::count> inputs_{};
    uint64_t work_ = 0;
};

} // namespace extrema::shader
