// What the checks know of a shader: the instructions that are instrumented, and the words for them.
#pragma once

#include <array>
#include <atomic>
#include <memory>

#include "base/vulkan.hpp"
#include "checks/report/finding.hpp"

namespace extrema::checks {

/// The storage classes that memory semantics name.
enum class Space : uint8_t { Buffer, Image, Shared };
constexpr uint32_t spaceCount = 3;

constexpr uint8_t bitOf(Space space) {
    return static_cast<uint8_t>(1U << static_cast<uint32_t>(space));
}

/// Device stands for all the scopes wider than a workgroup.
enum class Scope : uint8_t { Invocation, Subgroup, Workgroup, Device };

/// Which access flag covers a read.
enum class Reading : uint8_t { Storage, Uniform, Sampled, InputAttachment, Structure, ShaderRecord, AnyBuffer };

/// Plain data. Its texts are indices into ShaderSites::texts.
struct Site {
    enum class Kind : uint8_t {
        Read,
        Write,
        Update, ///< An atomic that reads and writes.
        Barrier,
        Fault,  ///< `subject` says what is out of range, and `detail` what the number is.
        Use,    ///< Of a value that may be undefined. `subject` says how.
        Origin, ///< Of undefined values that no access to memory gave.
    };

    Kind kind{};
    Space space{};
    Reading reading{};
    uint8_t bytes = 0; ///< Of each lane. Zero if they vary, as a texel's do.
    uint8_t componentBytes = 0;
    bool isAtomic = false;
    bool isCoherent = false;
    bool isInterlocked = false;
    bool isCollective = false;   ///< The subgroup makes the access as a whole.
    bool cannotRace = false;     ///< No write to its variable shares a stretch between barriers with this read.
    bool hasOneBase = false;     ///< Its lanes differ only in their offsets.
    bool onlyNamesTexel = false; ///< An atomic will make the access.

    // Of atomics and barriers.
    Scope execution{};
    Scope memory{};
    uint8_t spaces = 0;
    bool acquires = false;
    bool releases = false;

    uint32_t output = UINT32_MAX; ///< Of a Use as a colour: 4 * location + component.
    uint32_t subject = 0;         ///< Mostly the variable.
    uint32_t detail = 0;
    uint32_t advice = 0; ///< For a Fault, where the usual one does not fit.
    uint32_t file = 0;
    uint32_t line = 0;
    uint32_t text = 0;

    bool ordersSharedMemory() const {
        return execution >= Scope::Workgroup && memory >= Scope::Workgroup && (spaces & bitOf(Space::Shared)) != 0;
    }
    bool writes() const { return kind == Kind::Write || kind == Kind::Update; }
};

/// A binding of a pooled or pushed set, through which a shader may write.
struct WrittenBinding {
    uint32_t set;
    uint32_t offset;
    uint32_t count;
    uint32_t dynamicIndex; ///< UINT32_MAX without a dynamic offset.
    uint32_t holdsViews;

    bool operator==(const WrittenBinding&) const = default;
};

struct SharedVariable {
    uint32_t offset;
    uint32_t bytes;
    uint32_t mark; ///< What its words start with: see ir/marks.hpp.
};

/// But for one flag, it is immutable once the shader is translated.
struct ShaderSites : std::enable_shared_from_this<ShaderSites> {
    /// A race's record has room for this many. Later sites are left out of that check.
    static constexpr uint32_t maxRacingSites = 1U << 16;

    struct Facts {
        uint32_t checks = 0;   ///< Checks::bits().
        uint64_t identity = 0; ///< Of the module and its entry point, but not of the specialization.
        VkShaderStageFlagBits stage{};
        std::array<uint32_t, 3> workgroupSize{1, 1, 1};
        uint32_t lanes = 0;
        uint32_t subgroupSize = 0;
        uint32_t sharedBytes = 0;
        uint32_t sharedShift = 2;    ///< The base-2 logarithm of the narrowest access to shared memory.
        bool hasWorkgroups = false;  ///< A patch of a tessellation control shader counts as one.
        bool writesAnywhere = false; ///< Through more than `writtenBindings`.
        bool hasAtomics = false;
        bool needsOrder = false;       ///< What it does may depend on the order of its workgroups, without any race.
        bool statesOrderings = false;  ///< Its atomics say what they acquire and release, which older GLSL cannot.
        bool statesVisibility = false; ///< Its semantics make writes available or visible.
        bool callsOnEntry = false;
    } facts;

    mutable std::atomic<bool> hasMetItself = false; ///< Two threads have, in a Trial.

    std::vector<Site> sites;
    std::vector<std::string> texts{""};
    std::vector<WrittenBinding> writtenBindings;
    std::vector<SharedVariable> sharedVariables;

    uint32_t invocations() const { return facts.workgroupSize[0] * facts.workgroupSize[1] * facts.workgroupSize[2]; }
    Source sourceOf(const Site& site) const { return {texts[site.file], site.line, texts[site.text]}; }
    /// Tells a site from those of other lines, variables and shaders.
    std::string keyOf(const Site& site) const;
    /// Such as "fragment shader".
    std::string describeStage() const;
    /// Such as "invocation (3, 0, 0) of workgroup (1, 0, 0)".
    std::string describeInvocation(uint64_t invocation) const;
};

/// Such as "fragment".
const char* nameOfStage(uint32_t stage);

/// An invocation is named by a number, which also orders those of a command. In a workgroup it is this; in other
/// stages it is two built-in inputs, such as a fragment's y and x.
constexpr uint64_t invocationIn(const std::array<uint32_t, 3>& workgroup, uint32_t localIndex) {
    return uint64_t{workgroup[2]} << 48 | uint64_t{workgroup[1] & 0xffff} << 32 | workgroup[0] << 10 | localIndex;
}

/// The mark of the values that come from a site undefined, and back.
constexpr uint32_t markOfSite(uint32_t site) {
    return 2 * site + 3;
}
constexpr uint32_t siteOfMark(uint32_t mark) {
    return mark / 2 - 1;
}

} // namespace extrema::checks
