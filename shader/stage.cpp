#include "shader/stage.hpp"

#include "shader/spirv/instruction.hpp"

namespace extrema::shader {

ir::UInt Stage::systemValue(SystemValue /*value*/, uint32_t /*component*/) {
    refuse("the shader reads a built-in that its stage does not have");
}

ir::UInt Stage::loadInput(uint32_t /*slot*/, ir::UInt /*vertex*/) {
    refuse("the shader's stage has no inputs");
}

ir::UInt Stage::loadOutput(uint32_t /*slot*/, ir::UInt /*vertex*/) {
    refuse("the shader's stage has no outputs");
}

void Stage::storeOutput(uint32_t /*slot*/, ir::UInt /*vertex*/, ir::UInt /*word*/) {
    refuse("the shader's stage has no outputs");
}

ir::UInt Stage::interpolate(uint32_t /*slot*/, InterpolateAt /*where*/, ir::UInt /*x*/, ir::UInt /*y*/) {
    refuse("only a fragment shader can interpolate");
}

void Stage::demote() {
    refuse("only a fragment shader can discard");
}

ir::Mask Stage::isHelper() {
    return false;
}

void Stage::emitVertex(uint32_t /*stream*/) {
    refuse("only a geometry shader can emit a vertex");
}

void Stage::endPrimitive(uint32_t /*stream*/) {
    refuse("only a geometry shader can end a primitive");
}

ir::Pointer Stage::taskPayload() {
    refuse("only task and mesh shaders have a payload");
}

ir::Pointer Stage::sharedMemory() {
    refuse("only a compute shader has shared memory");
}

ir::Pointer Stage::rayFrame() {
    refuse("the shader is not in a ray tracing pipeline");
}

} // namespace extrema::shader
