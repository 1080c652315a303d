#pragma once

#include <array>
#include <bitset>
#include <memory>
#include <span>
#include <string>
#include <vector>

#include "ir/function.hpp"
#include "shader/binding_mapping.hpp"
#include "shader/bounds_report.hpp"
#include "shader/resources.hpp"
#include "shader/stage.hpp"

namespace extrema::checks {
struct ShaderSites;
}

namespace extrema::shader {

enum class Interpolation : uint8_t { Smooth, NoPerspective, Flat };
enum class Sampling : uint8_t { Center, Centroid, Sample };
enum class Primitive : uint8_t { Unspecified, Points, Lines, Triangles, Quads, Isolines };
enum class Spacing : uint8_t { Unspecified, Equal, FractionalEven, FractionalOdd };
enum class Winding : uint8_t { Unspecified, Clockwise, CounterClockwise };

constexpr uint32_t maxStreams = device::maxFeedbackBuffers;

/// One word that transform feedback captures.
struct Capture {
    uint32_t slot = 0;
    uint32_t buffer = 0;
    uint32_t offset = 0;
};

/// What the pipeline needs to know about a shader. It is trivially copyable.
struct Interface {
    VkShaderStageFlagBits stage{};
    uint32_t lanes = ir::defaultLanes; ///< Of an instance of its program.
    /// In a workgroup, the subgroup of an invocation is (instance * lanes + lane) / subgroupSize. Elsewhere no subgroup
    /// goes beyond an instance, so a large one is partly filled.
    uint32_t subgroupSize = device::subgroupSize;
    std::bitset<slot::count> inputs;  ///< The slots that the code may read.
    std::bitset<slot::count> outputs; ///< The slots that the code may write.
    uint32_t systemValues = 0;        ///< A bit for each SystemValue that the code may read.
    uint32_t clipDistances = 0;       ///< The lengths of the output arrays.
    uint32_t cullDistances = 0;
    uint32_t descriptorSets = 0; ///< The setBit() of each set or heap that the code uses.
    bool writesMemory = false;
    bool hasBarriers = false; ///< At which its instances wait for each other.
    bool isChecked = false;   ///< It calls the checks, so its invocations must run in order, a workgroup at a time.
    bool readsInputAttachments = false;

    // Fragment. Integers and doubles are Flat.
    std::array<Interpolation, slot::count> interpolation{};
    std::array<Sampling, slot::count> sampling{};
    bool demotes = false;
    bool earlyFragmentTests = false;
    bool perSample = false; ///< It uses SampleId, SamplePosition or an input decorated Sample.
    bool interlocks = false;
    bool postDepthCoverage = false;
    bool usesSubgroups = false;
    bool seesCoverage = false;       ///< It can tell which samples or pixels of its quad are covered.
    bool usesFragCoordDepth = false; ///< It uses the z or w of FragCoord.

    // Tessellation and geometry. Either tessellation stage may state each mode.
    Primitive primitive = Primitive::Unspecified; ///< The domain, or what a geometry shader emits.
    Spacing spacing = Spacing::Unspecified;
    Winding winding = Winding::Unspecified;
    bool pointMode = false;
    uint32_t outputVertices = 0;
    uint32_t invocations = 1;
    uint32_t streams = 1; ///< One more than the highest stream emitted to.

    // Task and mesh.
    uint32_t outputPrimitives = 0;
    uint32_t payloadBytes = 0;
    std::bitset<slot::count> perPrimitive; ///< Of the outputs.

    // Transform feedback, by buffer.
    std::array<uint32_t, 4> captureStrides{};
    std::array<uint32_t, 4> captureStreams{};

    // Ray tracing: the most words that a payload or callable data takes, and that hit attributes take.
    uint32_t rayDataWords = 0;
    uint32_t attributeWords = 0;

    // Compute.
    std::array<uint32_t, 3> workgroupSize{1, 1, 1};
    uint32_t sharedBytes = 0;
    uint32_t exchangeBytes = 0; ///< The last of the sharedBytes, where the instances of large subgroups meet.

    bool uses(SystemValue value) const { return ((systemValues >> static_cast<uint32_t>(value)) & 1) != 0; }
};

struct Source {
    std::span<const uint32_t> code;
    VkShaderStageFlagBits stage{};
    const char* entryPoint = "main";
    const VkSpecializationInfo* specialization = nullptr;
    const ResourceLayout* layout = nullptr;
    uint32_t lanes = ir::defaultLanes; ///< The fewest.
    uint32_t subgroupSize = device::subgroupSize;
    bool relaxesPrecision = false;            ///< What is decorated RelaxedPrecision then has 16 bits.
    bool viewIndexFromDeviceIndex = false;    ///< The built-in ViewIndex then reads zero.
    std::span<const BindingMapping> mappings; ///< With descriptor heaps, in place of the layout.
};

/// How messages name a shader: its pipeline's debug name, already printable. It outlives the programs that use it.
class Named {
public:
    virtual ~Named() = default;
    virtual std::string name() const = 0;
};

/// All that is kept of a module.
struct Translation {
    Interface interface;
    std::vector<Capture> captures;
    ir::Function body;
    std::vector<uint64_t> tables;                 ///< Constant arrays that are indexed dynamically.
    std::vector<std::string> sites;               ///< The text of each report that the code can make.
    std::shared_ptr<checks::ShaderSites> checked; ///< Null unless a check is on.
};

/// One entry point, specialised and translated to IR. It is immutable.
class Shader {
public:
    /// Throws extrema::Error, naming the instruction, if the module is malformed or unsupported.
    explicit Shader(const Source& source);
    Shader(const Shader&) = delete;
    Shader& operator=(const Shader&) = delete;

    /// A hash of everything that the translation depends on, for pipeline caches.
    static std::array<uint64_t, 2> identify(const Source& source);

    std::vector<std::byte> serialize() const;

    /// Null if the bytes are not what serialize() gave.
    static std::shared_ptr<const Shader> deserialize(std::span<const std::byte> bytes);

    const Interface& interface() const { return translation_.interface; }
    const std::vector<Capture>& captures() const { return translation_.captures; }

    const checks::ShaderSites* checked() const { return translation_.checked.get(); }

    /// Emits the entry point for the active lanes, into the current builder.
    void emit(Stage& stage, const Named& owner) const;

    /// After an abandoned run, such as " in the loop at blur.comp:31". Empty if the module has no source lines.
    std::string whereStopped() const;

private:
    explicit Shader(Translation translation);

    Translation translation_;
    mutable std::vector<BoundsSite> sites_;
    mutable std::atomic<uint32_t> stoppedAt_ = UINT32_MAX; ///< A site.
};

} // namespace extrema::shader
