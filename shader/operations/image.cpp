// Image instructions, as operations of the texture unit.
#include "base/settings.hpp"
#include "checks/resource.hpp"
#include "shader/checks/accesses.hpp"
#include "shader/checks/definedness.hpp"
#include "shader/memory/access.hpp"
#include "shader/memory/bounds.hpp"
#include "shader/memory/variable.hpp"
#include "shader/operations/operations.hpp"
#include "shader/spirv/scalar.hpp"
#include "shader/translate/whole_quads.hpp"

namespace extrema::shader {

namespace {

using ir::Float;
using ir::UInt;
using sampler::Dimension;
using sampler::Method;
using Words = std::array<UInt, 4>;

Dimension dimensionOf(const Type& image) {
    switch (image.image.dimension) {
    case spv::Dim1D: return Dimension::Dim1D;
    case spv::Dim2D:
    case spv::DimSubpassData: return Dimension::Dim2D;
    case spv::Dim3D: return Dimension::Dim3D;
    case spv::DimCube: return Dimension::Cube;
    case spv::DimBuffer: return Dimension::Buffer;
    default: refuse("the image's dimensionality is not supported");
    }
}

bool givesResidencyCode(uint32_t opcode) {
    return (opcode >= spv::OpImageSparseSampleImplicitLod && opcode <= spv::OpImageSparseDrefGather) ||
           opcode == spv::OpImageSparseRead;
}

/// One image instruction, while its operands are gathered.
class ImageAccess {
public:
    ImageAccess(Context& context, Instruction instruction, Method method, const Type& type, Values handles)
        : context_(context), instruction_(instruction), handles_(handles),
          image_(type.is(Type::Kind::SampledImage) ? *type.element : type) {
        require(image_.is(Type::Kind::Image), "the operand is not an image");
        samples_ = method == Method::Sample || method == Method::Gather || method == Method::QueryLod;
        require(!samples_ || type.is(Type::Kind::SampledImage), "the operand is not a sampled image");
        operation_.method = method;
        operation_.dimension = dimensionOf(image_);
        operation_.arrayed = image_.image.arrayed || isInputAttachment();
        operation_.integer = image_.element->is(Type::Kind::Int);
        operation_.storage = image_.image.storage;
        operation_.coherent = operation_.storage && context.module.hasCoherent;
        operation_.inQuads = context.isStage(VK_SHADER_STAGE_FRAGMENT_BIT) || context.quads == Context::Quads::Square;
        operation_.mayBeUnbound = context.hasOptionalImages;
        const bool isBuffer = operation_.dimension == Dimension::Buffer;
        require(!(samples_ && (isBuffer || image_.image.multisampled)), "such an image cannot be sampled");
        require(!operation_.arrayed || !(isBuffer || operation_.dimension == Dimension::Dim3D),
                "such an image cannot be arrayed");
    }

    ImageAccess(Context& context, Instruction instruction, Method method, uint32_t id)
        : ImageAccess(context, instruction, method, context.typeOf(id), context.values(id)) {}

    void sample(bool compares, bool projects) {
        readCoordinates(instruction_[4]);
        if (compares)
            operands_.reference = Float(context_.scalar(instruction_[5]));
        if (projects)
            project(Float(context_.values(instruction_[4])[axes()]));
        readImageOperands(compares ? 6 : 5);
        if (!operands_.lod.present() && !operands_.gradientX[0].present())
            prepareDerivatives();
        defineTexel(emit(), emitResidency()[0]);
    }

    void gather(bool compares) {
        require(axes() > 1 && operation_.dimension != Dimension::Dim3D, "such an image cannot be gathered from");
        readCoordinates(instruction_[4]);
        if (compares)
            operands_.reference = Float(context_.scalar(instruction_[5]));
        else
            operation_.gatherComponent = static_cast<uint8_t>(context_.constant(instruction_[5]) & 3);
        readImageOperands(6);
        if (gatherOffsets_ == 0) {
            const Words codes = emitResidency();
            return defineTexel(emit(), codes[0] | codes[1] | codes[2] | codes[3]);
        }
        // Each of the four offsets gives the texel at its own footprint's origin.
        Words texels;
        UInt code = 0U;
        for (uint32_t index = 0; index < 4; ++index) {
            readOffset(gatherOffsets_, index * 2);
            texels[index] = emit()[3];
            code = code | emitResidency()[3];
        }
        defineTexel(texels, code);
    }

    void fetch() {
        readCoordinates(instruction_[4]);
        if (isInputAttachment())
            addFragmentPosition();
        readImageOperands(5);
        reportIfOutsideImage("image read");
        defineTexel(emit(), emitResidency()[0]);
    }

    void write() {
        readCoordinates(instruction_[2]);
        readTexel(instruction_[3]);
        readImageOperands(4);
        reportIfOutsideImage("image write");
        context_.interface.writesMemory = true;
        ir::ifThen(!context_.isHelper(), [&] { emit(); });
    }

    void pointToTexel(uint32_t coordinateWord) {
        readCoordinates(instruction_[coordinateWord]);
        if (image_.image.multisampled)
            operands_.sample = context_.word(instruction_[coordinateWord + 1]);
        reportIfOutsideImage("image atomic");
        const Words words = emit();
        const Type* texel = context_.type(instruction_[1]).element;
        if (texel != nullptr && texel->is(Type::Kind::Void)) // The pointer is untyped.
            texel = image_.element;
        require(texel != nullptr && texel->isScalar(), "the result does not point to a scalar");
        Pointer pointer{.space = Space::Bounded, .type = texel, .base = joinWords(words[0], words[1])};
        pointer.size = select((words[0] | words[1]) != 0U, UInt(texel->size), 0U);
        pointer.isTexel = true;
        pointer.isImage = operation_.dimension != Dimension::Buffer;
        pointer.image = imageSource(context_, handles_[0]);
        context_.defineResult(instruction_, pointer);
    }

    void query() {
        if (operation_.method == Method::QueryLod) {
            readCoordinates(instruction_[4]);
            prepareDerivatives();
        } else if (instruction_.opcode() == spv::OpImageQuerySizeLod) {
            operands_.lod = context_.word(instruction_[4]);
        }
        context_.defineResult(instruction_, fromWords(context_.type(instruction_[1]), emit()));
    }

private:
    bool isInputAttachment() const { return image_.image.dimension == spv::DimSubpassData; }

    uint32_t axes() const {
        const Dimension dimension = operation_.dimension;
        return dimension == Dimension::Dim1D || dimension == Dimension::Buffer ? 1
               : dimension == Dimension::Dim2D                                 ? 2
                                                                               : 3;
    }

    /// Without a sampler, a cube's third coordinate holds both the face and the layer.
    uint32_t coordinateCount() const {
        const bool foldsLayer = operation_.dimension == Dimension::Cube && !samples_;
        const bool hasLayer = image_.image.arrayed && !foldsLayer && operation_.method != Method::QueryLod;
        return axes() + (hasLayer ? 1 : 0);
    }

    UInt integerAt(uint32_t id, uint32_t index) const {
        const Type& type = context_.typeOf(id).withoutArrays().component();
        require(type.is(Type::Kind::Int), "an operand is not an integer");
        const ir::Value value = context_.values(id)[index];
        return UInt(resize(type.isSigned ? signedValue(value, type.width) : value, ir::Type::I32, true));
    }

    Float floatAt(uint32_t id, uint32_t index) const {
        const ir::Value value = context_.values(id)[index];
        require(irTypeOf(value) == ir::Type::F32, "an operand is not a float");
        return Float(value);
    }

    void readCoordinates(uint32_t id) {
        for (uint32_t index = 0; index < coordinateCount(); ++index)
            operands_.coordinates[index] = samples_ ? ir::as<UInt>(floatAt(id, index)) : integerAt(id, index);
    }

    void project(Float divisor) {
        for (uint32_t index = 0; index < axes(); ++index)
            operands_.coordinates[index] = ir::as<UInt>(ir::as<Float>(operands_.coordinates[index]) / divisor);
        if (operands_.reference.present())
            operands_.reference = operands_.reference / divisor;
    }

    void prepareDerivatives() {
        std::array<ir::Value, 3> coordinates;
        for (uint32_t axis = 0; axis < axes(); ++axis)
            coordinates[axis] = ir::as<Float>(operands_.coordinates[axis]).value;
        readInWholeQuads(context_, {coordinates.data(), axes()});
        for (uint32_t axis = 0; axis < axes(); ++axis)
            operands_.coordinates[axis] = ir::as<UInt>(Float(coordinates[axis]));
    }

    void addFragmentPosition() {
        require(context_.isStage(VK_SHADER_STAGE_FRAGMENT_BIT), "only a fragment shader has input attachments");
        context_.interface.readsInputAttachments = true;
        for (uint32_t axis = 0; axis < 2; ++axis) {
            const auto position = ir::as<Float>(context_.systemValue(SystemValue::FragCoord, axis));
            operands_.coordinates[axis] = operands_.coordinates[axis] + ir::as<UInt>(ir::to<ir::Int>(position));
        }
        const UInt layer = context_.systemValue(SystemValue::Layer);
        operands_.coordinates[2] = layer + context_.systemValue(SystemValue::ViewIndex);
    }

    void readOffset(uint32_t id, uint32_t first) {
        for (uint32_t axis = 0; axis < axes(); ++axis)
            operands_.offset[axis] = ir::as<ir::Int>(integerAt(id, first + axis));
    }

    void readTexel(uint32_t id) {
        const Type& type = context_.typeOf(id).component();
        const Values values = context_.values(id);
        operands_.texel.fill(0U);
        if (type.width == 64) {
            const ir::ULong bits(toBits(type, values[0]));
            operands_.texel[0] = ir::to<UInt>(bits);
            operands_.texel[1] = highWord(bits);
            return;
        }
        for (uint32_t index = 0; index < std::min(values.size(), 4U); ++index)
            operands_.texel[index] =
                type.is(Type::Kind::Float) ? ir::as<UInt>(floatAt(id, index)) : integerAt(id, index);
    }

    void readImageOperands(uint32_t word) {
        const uint32_t mask = word < instruction_.size() ? instruction_[word] : 0;
        const auto next = [&] { return instruction_[++word]; };
        if ((mask & spv::ImageOperandsBiasMask) != 0)
            operands_.bias = floatAt(next(), 0);
        if ((mask & spv::ImageOperandsLodMask) != 0)
            operands_.lod = samples_ ? ir::as<UInt>(floatAt(next(), 0)) : integerAt(next(), 0);
        if ((mask & spv::ImageOperandsGradMask) != 0) {
            for (std::array<Float, 3>* gradient : {&operands_.gradientX, &operands_.gradientY}) {
                const uint32_t id = next();
                for (uint32_t axis = 0; axis < axes(); ++axis)
                    (*gradient)[axis] = floatAt(id, axis);
            }
        }
        if ((mask & (spv::ImageOperandsConstOffsetMask | spv::ImageOperandsOffsetMask)) != 0)
            readOffset(next(), 0);
        if ((mask & spv::ImageOperandsConstOffsetsMask) != 0)
            gatherOffsets_ = next();
        if ((mask & spv::ImageOperandsSampleMask) != 0)
            operands_.sample = integerAt(next(), 0);
        if ((mask & spv::ImageOperandsMinLodMask) != 0)
            operands_.minLod = floatAt(next(), 0);
        if ((mask & spv::ImageOperandsOffsetsMask) != 0)
            gatherOffsets_ = instruction_[instruction_.size() - 1];
        constexpr uint32_t ordered = uint32_t{spv::ImageOperandsMakeTexelAvailableMask} |
                                     spv::ImageOperandsMakeTexelVisibleMask | spv::ImageOperandsNonPrivateTexelMask |
                                     spv::ImageOperandsVolatileTexelMask;
        operation_.coherent |= (mask & ordered) != 0;
    }

    /// Runs `body` for each descriptor among the lanes, with the address that handle `index` holds in them.
    void forEachDescriptor(uint32_t index, FunctionRef<void(ir::Pointer)> body) const {
        const ir::Pointer address(handles_[index * 2]);
        const UInt key(handles_[index * 2 + 1]);
        if (context_.constantBits(key.value))
            body(address);
        else
            ir::forEachDistinct(key, [&](UInt) { body(ir::readFirstLane(address)); });
    }

    Words emit(const sampler::Operation& operation, sampler::Operands operands) const {
        const bool separateKeys = samples_ && handles_[1] != handles_[3];
        Words result;
        std::optional<std::array<ir::Variable<UInt>, 4>> merged;
        if (!context_.constantBits(handles_[1]) || (samples_ && !context_.constantBits(handles_[3])))
            merged.emplace();
        ir::Pointer descriptor;
        const auto call = [&](ir::Pointer sampler) {
            operands.sampler = sampler;
            const UInt mark = noteTexel(context_, operation, operands, descriptor, imageSource(context_, handles_[0]),
                                        isInputAttachment());
            result = callImageImport(operation, operands);
            for (uint32_t index = 0; mark.present() && index < 4; ++index)
                result[index] = UInt(withMark(result[index].value, mark));
            for (uint32_t index = 0; merged && index < 4; ++index)
                (*merged)[index].set(result[index]);
        };
        forEachDescriptor(0, [&](ir::Pointer view) {
            descriptor = view;
            operands.view = viewOfDescriptor(context_, view);
            if (separateKeys)
                forEachDescriptor(1, call);
            else if (!samples_)
                call({});
            else
                call(merged ? ir::readFirstLane(ir::Pointer(handles_[2])) : ir::Pointer(handles_[2]));
        });
        for (uint32_t index = 0; merged && index < 4; ++index)
            result[index] = (*merged)[index].get();
        return result;
    }

    Words emit() const { return emit(operation_, operands_); }

    /// A residency code is zero if every texel is resident.
    Words emitResidency() const {
        if (!givesResidencyCode(instruction_.opcode()))
            return {0U, 0U, 0U, 0U};
        sampler::Operation operation = operation_;
        operation.givesResidency = true;
        return emit(operation, operands_);
    }

    void reportIfOutsideImage(const char* access) const {
        if (!reportsBounds() || isInputAttachment())
            return;
        sampler::Operation query = operation_;
        query.method = Method::QuerySize;
        Words size = emit(query, {.lod = operands_.lod});
        if (operation_.dimension == Dimension::Cube)
            size[2] = operation_.arrayed ? size[2] * 6U : UInt(6U);
        for (uint32_t axis = 0; axis < coordinateCount(); ++axis) {
            UInt coordinate = operands_.coordinates[axis];
            if (axis < 3 && operands_.offset[axis].present())
                coordinate = coordinate + ir::as<UInt>(operands_.offset[axis]);
            const ir::Long shown = ir::to<ir::Long>(ir::as<ir::Int>(coordinate));
            // Under the checks, a null descriptor is no fault, and an unwritten one has a finding of its own.
            const ir::Mask isNull =
                settings().checks.bounds ? ir::Pointer(handles_[0]) <= checks::ViewUse::unwritten : ir::Mask(false);
            reportIfOutside(context_, (coordinate < size[axis]) | isNull, imageSource(context_, handles_[0]), access,
                            "coordinate", shown.value);
        }
    }

    Values fromWords(const Type& type, const Words& words) const {
        const Type& component = type.component();
        require(type.scalars <= 4 && component.width != 0, "the result type is not a texel's");
        const Values result = context_.allocate(type.scalars);
        for (uint32_t index = 0; index < result.size(); ++index) {
            const ir::Value value = component.is(Type::Kind::Float)
                                        ? ir::as<Float>(words[index]).value
                                        : resize(words[index].value, component.irType(), false);
            result[index] = narrow(component, value);
        }
        return result;
    }

    /// A 64-bit texel has one component, in two words.
    Values fromTexel(const Type& type, const Words& words) const {
        if (type.width != 64)
            return fromWords(type, words);
        const Values result = context_.allocate(type.scalars);
        for (uint32_t index = 0; index < result.size(); ++index)
            result[index] = index == 0
                                ? fromBits(type.component(), joinWords(words[0], words[1]).value)
                                : fromBits(type.component(), ir::to<ir::ULong>(index == 3 ? words[3] : UInt(0U)).value);
        return result;
    }

    void defineTexel(const Words& words, UInt code) const {
        const Type& type = context_.type(instruction_[1]);
        if (!givesResidencyCode(instruction_.opcode())) {
            context_.defineResult(instruction_, fromTexel(type, words));
            return;
        }
        require(type.is(Type::Kind::Struct) && type.members.size() == 2 && type.members[0].type->is(Type::Kind::Int),
                "the result is not a residency code and a texel");
        const Values texel = fromTexel(*type.members[1].type, words);
        const Values result = context_.allocate(1 + texel.size());
        // Any width will do for a code of zero or one.
        result[0] = fromWords(*type.members[0].type, {min(code, UInt(1U))})[0];
        for (uint32_t index = 0; index < texel.size(); ++index)
            result[1 + index] = texel[index];
        context_.defineResult(instruction_, result);
    }

    Context& context_;
    Instruction instruction_;
    Values handles_;
    const Type& image_;
    bool samples_ = false;
    uint32_t gatherOffsets_ = 0;
    sampler::Operation operation_;
    sampler::Operands operands_;
};

void combineImageAndSampler(Context& context, Instruction instruction) {
    const Values image = context.values(instruction[3]);
    const Values sampler = context.values(instruction[4]);
    context.defineResult(instruction, {image[0], image[1], sampler[0], sampler[1]});
}

void testResidencyCode(Context& context, Instruction instruction) {
    require(context.typeOf(instruction[3]).is(Type::Kind::Int), "the residency code is not an integer");
    context.defineResult(instruction, {(context.word(instruction[3]) == 0U).value});
}

} // namespace

bool translateImage(Context& context, Instruction instruction) {
    const auto access = [&](Method method) { return ImageAccess(context, instruction, method, instruction[3]); };
    switch (instruction.opcode()) {
    case spv::OpSampledImage: combineImageAndSampler(context, instruction); break;
    case spv::OpImage: context.defineResult(instruction, context.values(instruction[3]).slice(0, 2)); break;
    case spv::OpImageSparseSampleImplicitLod:
    case spv::OpImageSparseSampleExplicitLod:
    case spv::OpImageSampleImplicitLod:
    case spv::OpImageSampleExplicitLod: access(Method::Sample).sample(false, false); break;
    case spv::OpImageSparseSampleDrefImplicitLod:
    case spv::OpImageSparseSampleDrefExplicitLod:
    case spv::OpImageSampleDrefImplicitLod:
    case spv::OpImageSampleDrefExplicitLod: access(Method::Sample).sample(true, false); break;
    case spv::OpImageSampleProjImplicitLod:
    case spv::OpImageSampleProjExplicitLod: access(Method::Sample).sample(false, true); break;
    case spv::OpImageSampleProjDrefImplicitLod:
    case spv::OpImageSampleProjDrefExplicitLod: access(Method::Sample).sample(true, true); break;
    case spv::OpImageSparseGather:
    case spv::OpImageGather: access(Method::Gather).gather(false); break;
    case spv::OpImageSparseDrefGather:
    case spv::OpImageDrefGather: access(Method::Gather).gather(true); break;
    case spv::OpImageSparseTexelsResident: testResidencyCode(context, instruction); break;
    case spv::OpImageSparseFetch:
    case spv::OpImageSparseRead:
    case spv::OpImageFetch:
    case spv::OpImageRead: access(Method::Fetch).fetch(); break;
    case spv::OpImageWrite: ImageAccess(context, instruction, Method::Write, instruction[1]).write(); break;
    case spv::OpImageQuerySizeLod:
    case spv::OpImageQuerySize: access(Method::QuerySize).query(); break;
    case spv::OpImageQueryLod: access(Method::QueryLod).query(); break;
    case spv::OpImageQueryLevels: access(Method::QueryLevels).query(); break;
    case spv::OpImageQuerySamples: access(Method::QuerySamples).query(); break;
    case spv::OpImageTexelPointer:
    case newer::OpUntypedImageTexelPointer: {
        const uint32_t word = instruction.opcode() == spv::OpImageTexelPointer ? 3 : 4;
        const Pointer image = pointerTo(context, instruction[word]);
        ImageAccess(context, instruction, Method::Address, *image.type, load(context, image)).pointToTexel(word + 1);
        break;
    }
    default: return false;
    }
    return true;
}

} // namespace extrema::shader
