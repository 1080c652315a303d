#include "raster/tile/watch.hpp"

#include "checks/pass.hpp"
#include "formats/format.hpp"

namespace extrema::raster {
namespace {

static_assert(depthTarget == checks::depthTarget && stencilTarget == checks::stencilTarget);

/// The corner of a quad in the framebuffer. `quad` counts within a block.
std::pair<uint32_t, uint32_t> cornerOf(const TileArguments& arguments, uint32_t where, uint32_t quad) {
    return {arguments.origin[0] + where % tileSize + quad % 2 * 2,
            arguments.origin[1] + (where >> tag::yShift) % tileSize + quad / 2 * 2};
}

bool readsOldValue(VkCompareOp op) {
    return op != VK_COMPARE_OP_ALWAYS && op != VK_COMPARE_OP_NEVER;
}

bool isWatched(const Draw& draw, uint32_t target) {
    return ((draw.state->graphics.watchedTargets >> target) & 1) != 0;
}

uint64_t watchPacket(uint64_t address, uint64_t packetAndTarget, uint64_t usedAndWritten) noexcept {
    const auto& arguments = *reinterpret_cast<const TileArguments*>(address);
    const checks::Command& command = *arguments.draw->resources->command;
    const Quad* quads = arguments.packets + size_t{4} * static_cast<uint32_t>(packetAndTarget);
    const bool isBlock = (quads[0].tag & tag::whole) != 0;
    try {
        for (uint32_t quad = 0; quad < 4; ++quad, usedAndWritten >>= 4) {
            const auto [x, y] = cornerOf(arguments, quads[isBlock ? 0 : quad].tag, isBlock ? quad : 0);
            command.pass->noteQuad(command, static_cast<uint32_t>(packetAndTarget >> 32), x, y,
                                   (usedAndWritten >> 32) & 0xf, usedAndWritten & 0xf);
        }
    } catch (const std::bad_alloc&) {
        command.checker->giveUp();
    }
    return 0;
}

} // namespace

void watchTests(const Draw& draw, const TileArguments& arguments) {
    const checks::Command& command = *draw.resources->command;
    const DepthStencil& tests = draw.state->graphics.depthStencil;
    for (const uint32_t target : {depthTarget, stencilTarget}) {
        // A stencil test that fails would keep the depth test from mattering.
        const bool reads =
            target == depthTarget
                ? tests.depthTest && readsOldValue(tests.depthCompare) && !tests.stencilTest
                : tests.stencilTest && readsOldValue(tests.front.compareOp) && readsOldValue(tests.back.compareOp);
        for (uint32_t index = 0; reads && isWatched(draw, target) && index < arguments.blockCount; ++index) {
            // Of a block that the triangle only touches, we do not know which pixels it tests.
            const uint32_t where = arguments.blocks[index];
            bool isSure = true;
            for (uint32_t quad = 0; quad < 4 && (where & tag::whole) == 0; ++quad) {
                const auto [x, y] = cornerOf(arguments, where, quad);
                isSure = isSure && command.pass->isWhollyUndefined(target, x, y);
            }
            for (uint32_t quad = 0; quad < 4 && isSure; ++quad) {
                const auto [x, y] = cornerOf(arguments, where, quad);
                command.pass->noteQuad(command, target, x, y, 0xf, 0);
            }
        }
    }
}

void watchDepthWrites(const Draw& draw, const TileArguments& arguments, uint32_t first) {
    const checks::Command& command = *draw.resources->command;
    const DepthStencil& tests = draw.state->graphics.depthStencil;
    const auto define = [&](uint32_t target, uint32_t where, uint32_t quad, uint32_t pixels) {
        const auto [x, y] = cornerOf(arguments, where, quad);
        command.pass->noteQuad(command, target, x, y, 0, pixels);
    };
    if (tests.depthWrite && isWatched(draw, depthTarget)) {
        for (const Fragments& each : std::span(arguments.fragments, arguments.fragmentCount).subspan(first)) {
            for (uint32_t quad = 0; quad < 4; ++quad) {
                uint32_t pixels = 0;
                for (uint32_t pixel = 0; pixel < 4; ++pixel)
                    pixels |= (each.coverage[quad] >> 8 * pixel & 0xff) != 0 ? 1U << pixel : 0;
                define(depthTarget, each.tag, quad, pixels);
            }
        }
    }
    // A fragment that fails may write the stencil too.
    if (tests.stencilTest && isWatched(draw, stencilTarget))
        for (uint32_t index = 0; index < 4 * arguments.blockCount; ++index)
            define(stencilTarget, arguments.blocks[index / 4], index % 4, 0xf);
}

void emitColorWatch(ir::UInt packet, uint32_t target, const ColorKey& color, const BlendInputs& inputs,
                    ir::Mask covered) {
    // Opaque fragments often leave blending on. The old colour counts only where another one gives another result.
    ir::Mask uses = false;
    if (color.blends != 0) {
        ColorKey whole = color;
        whole.writeMask = 0xf;
        const ir::UInt other = 0x3c3c3c3cU;
        const formats::Packed first = emitBlend(whole, inputs, {0U, 0U, 0U, 0U});
        const formats::Packed second = emitBlend(whole, inputs, {other, other, other, other});
        for (uint32_t word = 0; 4 * word < formats::describe(color.format).blockBytes; ++word)
            uses = uses | (first[word] != second[word]);
    }
    const auto bitsOf = [](ir::Mask mask) { return ir::to<ir::ULong>(ir::ballot(mask)); };
    ir::callHost(watchPacket, ir::arguments(), ir::to<ir::ULong>(packet) | uint64_t{target} << 32,
                 bitsOf(uses & covered) << 32U | bitsOf(covered));
}

} // namespace extrema::raster
