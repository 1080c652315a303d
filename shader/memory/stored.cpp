#include "shader/memory/stored.hpp"

#include <algorithm>

#include "sampler/descriptors.hpp"
#include "shader/memory/bounds.hpp"
#include "shader/memory/variable.hpp"
#include "shader/spirv/scalar.hpp"
#include "shader/stored_descriptor.hpp"

namespace extrema::shader {

namespace {

using ir::Mask;
using ir::UInt;
using ir::ULong;

/// Where the fields of a StoredDescriptor would lie in a view.
constexpr size_t texelBufferInView = offsetof(sampler::View, plane) + offsetof(sampler::Plane, data);
static_assert(offsetof(sampler::View, bufferTexels) == texelBufferInView + offsetof(StoredDescriptor, extent));
static_assert(offsetof(sampler::View, key) == texelBufferInView + offsetof(StoredDescriptor, second));
static_assert(offsetof(sampler::View, zero) == texelBufferInView + offsetof(StoredDescriptor, zero));

/// A shader reads one descriptor for each access to a buffer. The builder merges those reads, but not the branches.
bool isNewTest(Context& context, const Variable* variable, Mask isFaulty) {
    constexpr uint32_t remembered = 8;
    if (variable == nullptr)
        return true;
    std::span<Remembered>& tests = variable->tests;
    if (tests.empty())
        tests = context.allocateArray<Remembered>(remembered);
    const auto covers = [&](const Remembered& test) {
        return test.value == isFaulty.value && context.flow.isOpen(test.scope);
    };
    if (std::ranges::any_of(tests, covers))
        return false;
    std::shift_right(tests.begin(), tests.end(), 1);
    tests.front() = {isFaulty.value, context.flow.scope()};
    return true;
}

/// The fields of one descriptor, which are zero unless it is sealed as the kind that is wanted.
class Unsealed {
public:
    Unsealed(Context& context, const StoredPlace& place, StoredKind wanted) : context_(context), place_(place) {
        isInside_ = place.exists & ir::fitsWithin(place.offset, sizeof(StoredDescriptor), place.region.size);
        const bool hasSecond = wanted != StoredKind::Buffer && wanted != StoredKind::AccelerationStructure;
        address = field<ULong>(offsetof(StoredDescriptor, address));
        extent = field<UInt>(offsetof(StoredDescriptor, extent));
        second = hasSecond ? field<ULong>(offsetof(StoredDescriptor, second)) : ULong(0);
        const UInt seal = field<UInt>(offsetof(StoredDescriptor, seal));
        const UInt kind =
            seal ^ digest(ir::to<UInt>(address), highWord(address), extent, ir::to<UInt>(second), highWord(second));

        isSealed = kind == static_cast<uint32_t>(wanted);
        if (wanted == StoredKind::Image || wanted == StoredKind::Sampler)
            isSealed = isSealed | (kind == static_cast<uint32_t>(StoredKind::ImageAndSampler));
        if (wanted == StoredKind::TexelBuffer)
            isSealed = isSealed & (field<ULong>(offsetof(StoredDescriptor, zero)) == 0U);
        isNull_ = (seal | kind) == 0U;
        address = select(isSealed, address, 0U);
        extent = select(isSealed, extent, 0U);
        second = select(isSealed, second, 0U);
    }

    /// All reports stand behind one test. `owner` is what the descriptor points to, which `isGone` says is destroyed.
    void report(const char* kind, Mask isGone = false, const char* owner = "") const {
        const Mask isOutside = place_.exists & !isInside_;
        const Mask isWrong = !(isSealed | isNull_);
        const Mask isFaulty = isOutside | isWrong | isGone;
        if (!isNewTest(context_, place_.variable, isFaulty))
            return;
        ir::ifThen(isFaulty, [&] {
            const std::string binding = describeBinding(context_, place_.variable);
            const auto say = [&](Mask holds, const char* topic, const std::string& fault) {
                const std::string text = "the " + (kind + (" descriptor" + binding)) + " " + fault;
                reportOnce(context_, holds, topic, text, place_.regionName + std::string(" offset"),
                           place_.offset.value);
            };
            say(isOutside, "outside", std::string("is past the end of the ") + place_.regionName);
            say(isWrong, kind, "is unwritten, damaged or of another type");
            say(isGone, "gone", "belongs to " + (owner + std::string(" that was destroyed")));
        });
    }

    ULong address;
    UInt extent;
    ULong second;
    Mask isSealed;

private:
    template <class Field>
    Field field(uint32_t offset) const {
        return ir::load<Field>(place_.region.base, place_.offset + offset, {ir::Memory::Constant, isInside_});
    }

    Context& context_;
    const StoredPlace& place_;
    Mask isInside_;
    Mask isNull_;
};

/// Only EXTREMA_DEBUG=bounds pays for knowing this.
Mask bufferIsGone(const Unsealed& descriptor) {
    if (!reportsBounds())
        return false;
    const Mask exists(callImport(Import::CheckAddress, 1, {descriptor.address.value}, {ir::Type::Bool})[0]);
    return (descriptor.extent != 0U) & !exists;
}

ir::Pointer loadTexelBuffer(Context& context, const StoredPlace& place) {
    const Unsealed descriptor(context, place, StoredKind::TexelBuffer);
    const Mask isGone = bufferIsGone(descriptor);
    descriptor.report("texel buffer", isGone, "a buffer");
    const ir::Pointer view = place.region.base + ir::to<ULong>(place.offset) - texelBufferInView;
    return select(descriptor.isSealed & !isGone, view, 0U);
}

ir::Pointer leasedView(const Unsealed& descriptor, const char* kind) {
    const ir::Pointer slot = descriptor.address;
    const Mask hasView = slot != 0U;
    const ir::Access access{ir::Memory::Constant, hasView};
    const Mask isCurrent = ir::load<UInt>(slot, uint32_t{offsetof(ViewSlot, serial)}, access) == descriptor.extent;
    descriptor.report(kind, hasView & !isCurrent, "an image or view");
    return select(isCurrent, ir::load<ir::Pointer>(slot, uint32_t{offsetof(ViewSlot, view)}, access), 0U);
}

Region regionAt(Context& context, uint32_t slot, SetKind kind) {
    context.interface.descriptorSets |= setBit(kind, slot);
    const auto pointerIn = [&](size_t array) {
        return ir::loadConstant<ir::Pointer>(context.resources, array + slot * sizeof(void*));
    };
    return {pointerIn(offsetof(Resources, sets)), ir::loadConstant<UInt>(pointerIn(offsetof(Resources, setWords)), 0)};
}

} // namespace

Region heapRegion(Context& context, Heap heap) {
    return regionAt(context, heap == Heap::Samplers ? samplerHeapSlot : resourceHeapSlot, SetKind::Heap);
}

Region storedSetRegion(Context& context, uint32_t set) {
    return regionAt(context, set, SetKind::Stored);
}

Region loadStoredBuffer(Context& context, const StoredPlace& place) {
    const Unsealed descriptor(context, place, StoredKind::Buffer);
    const Mask isGone = bufferIsGone(descriptor);
    descriptor.report("buffer", isGone, "a buffer");
    return {descriptor.address, select(isGone, 0U, descriptor.extent)};
}

void loadStoredOpaque(Context& context, const StoredPlace& place, const Type& type, Values result) {
    if (type.is(Type::Kind::AccelerationStructure)) {
        const Unsealed descriptor(context, place, StoredKind::AccelerationStructure);
        descriptor.report("acceleration structure");
        result[0] = descriptor.address.value;
        return;
    }
    context.hasOptionalImages = true;
    result[1] = (place.offset + place.set).value;
    if (type.is(Type::Kind::Sampler)) {
        const Unsealed descriptor(context, place, StoredKind::Sampler);
        descriptor.report("sampler");
        result[0] = descriptor.second.value;
        return;
    }
    const bool isSampled = type.is(Type::Kind::SampledImage);
    if ((isSampled ? *type.element : type).image.dimension == spv::DimBuffer) {
        result[0] = loadTexelBuffer(context, place).value;
        if (isSampled)
            result[2] = ULong(0).value;
    } else if (isSampled) {
        const Unsealed descriptor(context, place, StoredKind::ImageAndSampler);
        result[0] = leasedView(descriptor, "combined image sampler").value;
        result[2] = descriptor.second.value;
    } else {
        result[0] = leasedView(Unsealed(context, place, StoredKind::Image), "image").value;
    }
    if (isSampled)
        result[3] = result[1];
    noteImageSource(context, result[0], place.variable);
}

} // namespace extrema::shader
