// An image instruction becomes a call of the routine for its operation and for the descriptors that it meets.
#include "sampler/operation.hpp"

#include <algorithm>
#include <vector>

#include "ir/routine.hpp"
#include "sampler/filtering/cubic.hpp"
#include "sampler/general.hpp"
#include "sampler/image_access.hpp"
#include "sampler/locating.hpp"
#include "sampler/residency.hpp"
#include "sampler/sampling.hpp"

namespace extrema::sampler {
namespace {

/// What a call site fixes about its routines.
struct Signature {
    uint64_t method : 4 = 0;
    uint64_t dimension : 3 = 0;
    uint64_t arrayed : 1 = 0;
    uint64_t integer : 1 = 0;
    uint64_t storage : 1 = 0;
    uint64_t coherent : 1 = 0;
    uint64_t gatherComponent : 2 = 0;
    uint64_t inQuads : 1 = 0;
    uint64_t givesResidency : 1 = 0;
    uint64_t givesAddress : 1 = 0;
    uint64_t presentOperands : 48 = 0;
};

Signature signatureOf(const Operation& operation) {
    Signature signature;
    signature.method = static_cast<uint8_t>(operation.method);
    signature.dimension = static_cast<uint8_t>(operation.dimension);
    signature.arrayed = operation.arrayed;
    signature.integer = operation.integer;
    signature.storage = operation.storage;
    signature.coherent = operation.coherent;
    signature.gatherComponent = operation.gatherComponent;
    signature.inQuads = operation.inQuads;
    signature.givesResidency = operation.givesResidency;
    signature.givesAddress = operation.givesAddress;
    return signature;
}

Operation operationOf(const Signature& signature) {
    Operation operation;
    operation.method = static_cast<Method>(signature.method);
    operation.dimension = static_cast<Dimension>(signature.dimension);
    operation.arrayed = signature.arrayed;
    operation.integer = signature.integer;
    operation.storage = signature.storage;
    operation.coherent = signature.coherent;
    operation.gatherComponent = signature.gatherComponent;
    operation.inQuads = signature.inQuads;
    operation.givesResidency = signature.givesResidency;
    operation.givesAddress = signature.givesAddress;
    return operation;
}

/// Visits the operands that are passed as words, in a fixed order, each with its bit in `presentOperands`.
template <class Visitor>
void forEachWord(Operands& operands, const Visitor& visitor) {
    uint64_t bit = 1;
    const auto visit = [&](auto& operand) {
        visitor(operand, bit);
        bit <<= 1U;
    };
    std::for_each(operands.coordinates.begin(), operands.coordinates.end(), visit);
    visit(operands.reference);
    visit(operands.bias);
    visit(operands.lod);
    visit(operands.minLod);
    std::for_each(operands.gradientX.begin(), operands.gradientX.end(), visit);
    std::for_each(operands.gradientY.begin(), operands.gradientY.end(), visit);
    std::for_each(operands.offset.begin(), operands.offset.end(), visit);
    visit(operands.sample);
    std::for_each(operands.texel.begin(), operands.texel.end(), visit);
}

bool hasSampler(Method method) {
    return method == Method::Sample || method == Method::Gather || method == Method::QueryLod;
}

uint32_t resultCount(Method method) {
    switch (method) {
    case Method::Write: return 0;
    case Method::QueryLevels:
    case Method::QuerySamples: return 1;
    case Method::Address:
    case Method::QueryLod: return 2;
    default: return 4;
    }
}

template <class T>
void fillWithZeros(std::span<T> operands) {
    for (T& operand : operands)
        if (!operand.present())
            operand = T(0);
}

// A malformed instruction may have too few components in an operand.
void completeOperands(Operands& operands) {
    fillWithZeros<UInt>(operands.coordinates);
    fillWithZeros<UInt>(operands.texel);
    if (operands.offset[0].present())
        fillWithZeros<Int>(operands.offset);
    if (operands.gradientX[0].present()) {
        fillWithZeros<Float>(operands.gradientX);
        fillWithZeros<Float>(operands.gradientY);
    }
}

Texel inSampledType(const Context& context, Texel texel) {
    for (UInt& component : texel)
        if (context.readsScaledAsInteger() && component.present())
            component = ir::as<UInt>(ir::roundToInt(ir::as<Float>(component)));
    return texel;
}

// Drops the state that has no effect on this view, including filters that its format does not support.
void simplifyState(Context& context) {
    State& state = context.state;
    if (context.format.isInteger()) {
        state.linearMagnification = 0;
        state.linearMinification = 0;
        state.linearMipmaps = 0;
        state.anisotropic = 0;
    }
    if (context.format.isInteger() || state.convertsYcbcr)
        state.cubicMagnification = state.cubicMinification = 0;
    if (context.operands.lod.present() || state.unnormalized || isEverCubic(state))
        state.anisotropic = 0;
    if (!state.hasLevels)
        state.linearMipmaps = 0;
}

Texel emitResidency(const Context& context) {
    const Method method = context.operation.method;
    if (!context.state.isSparse)
        return {};
    if (method == Method::Sample || method == Method::Gather)
        return sampledResidency(context);
    return {fetchedResidency(context)};
}

Texel emitMethod(const Context& context) {
    if (context.operation.givesResidency)
        return emitResidency(context);
    if (context.operation.givesAddress)
        return locateTexel(context);
    switch (context.operation.method) {
    case Method::Sample: return inSampledType(context, sample(context));
    case Method::Gather: return inSampledType(context, gather(context));
    case Method::QueryLod: return queryLod(context);
    case Method::Fetch: return inSampledType(context, readImage(context));
    case Method::Write: writeImage(context); break;
    case Method::Address: return texelAddress(context);
    case Method::QuerySize: return querySize(context);
    case Method::QueryLevels: return {context.viewField<UInt>(EXTREMA_FIELD(View, levels))};
    case Method::QuerySamples: return {context.viewField<UInt>(EXTREMA_FIELD(View, samples))};
    }
    return {};
}

std::vector<UInt> emitRoutine(uint64_t detail, uint64_t key, std::span<const Pointer> uniforms,
                              std::span<const UInt> words) {
    const auto signature = std::bit_cast<Signature>(detail);
    Context context{operationOf(signature), {}, State::fromKey(key)};
    Texel results;
    if (context.state.format != 0) {
        context.format = formatOf(context.state);
        context.operands.view = uniforms.front();
        context.operands.sampler = uniforms.back();
        static_assert(offsetof(View, plane) == 0);
        context.plane = context.state.isSliced && context.operation.storage
                            ? context.viewField<Pointer>(EXTREMA_FIELD(View, slices))
                            : context.operands.view;
        size_t next = 0;
        forEachWord(context.operands, [&]<class T>(T& operand, uint64_t bit) {
            if ((signature.presentOperands & bit) != 0)
                operand = ir::as<T>(words[next++]);
        });
        completeOperands(context.operands);
        if (context.state.isGeneral)
            completeGeneralState(context);
        simplifyState(context);
        results = emitMethod(context);
    }
    fillWithZeros<UInt>(results);
    return {results.begin(), results.begin() + resultCount(context.operation.method)};
}

ir::GeneralKey generalize(uint64_t detail, uint64_t key) {
    const auto signature = std::bit_cast<Signature>(detail);
    constexpr uint64_t referenceBit = uint64_t{1} << std::tuple_size_v<decltype(Operands::coordinates)>;
    if (static_cast<Method>(signature.method) != Method::Sample ||
        static_cast<Dimension>(signature.dimension) == Dimension::Cube || signature.givesResidency)
        return {};
    return generalKeyOf((signature.presentOperands & referenceBit) != 0, key);
}

constexpr ir::RoutineFamily textureUnit{.name = "texture", .emit = emitRoutine, .generalize = generalize};

/// The address of the View or Sampler whose fields the operation reads.
template <class Object>
Pointer objectOf(const Operation& operation, Pointer descriptor) {
    static const Object nullObject;
    const Pointer fallback = ir::hostAddress(&nullObject);
    const Pointer object = descriptor.present() ? select(descriptor == 0U, fallback, descriptor) : fallback;
    // Loads of fields are hoisted out of branches as far as their address allows, and this load is not.
    if (operation.mayBeUnbound)
        return object + ir::load<Pointer>(object, offsetof(Object, zero), {ir::Memory::Invariant});
    return object;
}

} // namespace

std::array<UInt, 4> emitOperation(const Operation& operation, const Operands& operands) {
    std::vector<Pointer> uniforms{objectOf<View>(operation, operands.view)};
    auto key = ir::loadConstant<ir::ULong>(uniforms.back(), EXTREMA_FIELD(View, key));
    if (hasSampler(operation.method)) {
        uniforms.push_back(objectOf<Sampler>(operation, operands.sampler));
        key = key | ir::loadConstant<ir::ULong>(uniforms.back(), EXTREMA_FIELD(Sampler, key));
    }

    Signature signature = signatureOf(operation);
    std::vector<UInt> words;
    Operands passed = operands;
    forEachWord(passed, [&](const auto& operand, uint64_t bit) {
        if (operand.present()) {
            signature.presentOperands |= bit;
            words.push_back(ir::as<UInt>(operand));
        }
    });

    const std::vector<UInt> returned = ir::callRoutine(textureUnit, std::bit_cast<uint64_t>(signature), key, uniforms,
                                                       words, resultCount(operation.method));
    Texel results;
    std::copy(returned.begin(), returned.end(), results.begin());
    fillWithZeros<UInt>(results);
    return results;
}

} // namespace extrema::sampler
